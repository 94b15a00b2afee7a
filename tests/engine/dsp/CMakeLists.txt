morph_test(dsp SOURCES fft_test.cpp lattice_test.cpp oscillator_bank_test.cpp
           LINK morph_dsp PkgConfig::highway Threads::Threads)
