// Files as they are found in the wild: joined, padded, tagged, cut off, or in a format that is not read.
#include <rapidcheck.h>

#include <catch2/catch.hpp>
#include <random>

#include "engine/base/error.hpp"
#include "engine/files/mono_recording.hpp"
#include "tests/engine/files/encoded.hpp"

namespace morph::files {
namespace {

using Catch::Contains;
using namespace std::string_literals;

// A note with a burst of noise at its start, so that an encoder's first frames are larger than the rest.
std::vector<float> breathy_note(double hz, double seconds, int rate = 48000) {
  std::vector<float> samples = sine(hz, rate, std::lround(seconds * rate));
  std::minstd_rand random(1);
  for (std::size_t i = 0; i < samples.size(); ++i) {
    samples[i] += std::uniform_real_distribution(-1.0F, 1.0F)(random) * (i < 4000 ? 0.3F : 0.01F);
  }
  return samples;
}

const std::string& plain_mp3() {
  static const std::string bytes = encoded(kMp3, breathy_note(250, 2));
  return bytes;
}

// At 48 kHz, a frame of MPEG-1 layer 3 has three bytes for each kbit/s, and is never padded.
std::vector<std::string> frames_of(const std::string& mp3) {
  const std::vector kilobits{0, 32, 40, 48, 56, 64, 80, 96, 112, 128, 160, 192, 224, 256, 320};
  std::vector<std::string> frames;
  for (std::size_t at = 0; at < mp3.size(); at += frames.back().size()) {
    frames.push_back(mp3.substr(at, 3 * kilobits.at(static_cast<unsigned char>(mp3[at + 2]) >> 4)));
  }
  return frames;
}

std::string without_xing() { return plain_mp3().substr(frames_of(plain_mp3()).front().size()); }

std::string little(std::size_t value, int bytes) {
  std::string text;
  for (int i = 0; i < bytes; ++i) text += static_cast<char>(value >> 8 * i);
  return text;
}

std::string id3_tag(const std::string& body, bool has_footer = false) {
  std::string rest{4, 0, has_footer ? '\x10' : '\0'};
  for (const int shift : {21, 14, 7, 0}) rest += static_cast<char>(body.size() >> shift & 0x7f);
  return "ID3" + rest + body + (has_footer ? "3DI" + rest : "");
}

std::vector<float> joined(std::vector<float> first, const std::vector<float>& second) {
  first.insert(first.end(), second.begin(), second.end());
  return first;
}

void check_is_whole(const Audio& audio, const std::vector<float>& expected) {
  CHECK(worst_difference(audio.channels.at(0), expected) == 0);
  CHECK(audio.warnings.empty());
}

TEST_CASE("a clean MP3 gives the samples that libsndfile gives") {
  const auto [rate, channels] = GENERATE(table<int, int>({{48000, 1}, {44100, 2}, {22050, 2}, {8000, 1}}));
  const test::TempFolder folder;
  const auto path = folder.write("a.mp3", encoded(kMp3, breathy_note(250, 1, rate), rate, channels));
  SF_INFO info{};
  SNDFILE* file = sf_open(path.c_str(), SFM_READ, &info);
  std::vector<float> expected(rate * channels), found(expected.size());
  REQUIRE(sf_readf_float(file, expected.data(), rate) == rate);
  sf_close(file);
  AudioReader reader(path);
  CHECK(reader.seconds() == 1);
  CHECK(reader.read(found) == rate);
  CHECK(worst_difference(found, expected) == 0);
}

TEST_CASE("an MP3 of variable bit rate is read whole with no Xing frame, or with one that counts too few") {
  const std::vector<float> sound = decoded(plain_mp3()).channels[0];
  const Audio bare = decoded(without_xing());
  REQUIRE(bare.frames() == 1152 * (frames_of(plain_mp3()).size() - 1));
  CHECK(worst_difference(std::span(bare.channels[0]).subspan(1105, sound.size()), sound) == 0);  // LAME's delay.
  CHECK(bare.warnings.empty());

  std::string miscounted = plain_mp3();
  miscounted.replace(miscounted.find("Xing") + 8, 4, "\0\0\0\x14"s);
  const Audio found = decoded(miscounted);
  REQUIRE(found.frames() >= sound.size());
  CHECK(worst_difference(std::span(found.channels[0]).first(sound.size()), sound) == 0);
}

TEST_CASE("padding and tags around an MP3 change nothing") {
  const std::string& mp3 = plain_mp3();
  const std::vector<std::string> variants{std::string(700, '\0') + mp3,
                                          std::string(200'000, '\0') + mp3 + std::string(3000, '\0'),
                                          id3_tag("title") + std::string(90, '\0') + mp3,
                                          id3_tag("title", true) + mp3,
                                          id3_tag("one") + id3_tag(mp3.substr(0, 5000)) + mp3,
                                          "some words that a server put first\n" + mp3,
                                          mp3 + "TAG" + std::string(125, 'x'),
                                          mp3 + "APETAGEX" + std::string(5000, '\xff')};
  for (std::size_t i = 0; i < variants.size(); ++i) {
    CAPTURE(i);
    check_is_whole(decoded(variants[i]), decoded(mp3).channels[0]);
  }
}

TEST_CASE("an MP3 that starts in mid-frame is read from the next one, with a warning") {
  const Audio whole = decoded(without_xing()), rest = decoded(without_xing().substr(37));
  CHECK(rest.frames() == whole.frames() - 1152);
  CHECK(worst_difference(std::span(rest.channels[0]).last(48000), std::span(whole.channels[0]).last(48000)) < 1e-5);
  REQUIRE(rest.warnings.size() == 1);
  CHECK_THAT(rest.warnings[0], Contains("take\" begins in the middle"));
}

TEST_CASE("MP3 in a WAV container is read") {
  const std::string mp3 = GENERATE(false, true) ? plain_mp3() : without_xing();
  const std::string format = little(0x55, 2) + little(1, 2) + little(48000, 4) + little(8000, 4) + little(1152, 2) +
                             little(0, 2) + little(12, 2) + std::string(12, '\0');
  const std::string chunks =
      "WAVEfmt " + little(format.size(), 4) + format + "data" + little(mp3.size(), 4) + mp3 + "LIST" + little(0, 4);
  const std::string wav = "RIFF" + little(chunks.size(), 4) + chunks;
  check_is_whole(decoded(wav), decoded(mp3).channels[0]);
  CHECK_THAT(decoded(wav.substr(0, wav.size() / 2)).warnings.at(0), Contains("cut off"));
}

TEST_CASE("MPEG frames of every layer, and of the free format, are counted") {
  // Frames of silence: a header for mono at 48 kHz, then zeros.
  const auto [header, bytes, samples] = GENERATE(table<std::string, std::size_t, std::size_t>(
      {{"\xff\xff\x44\xc0", 128, 384}, {"\xff\xfd\x44\xc0", 192, 1152}, {"\xff\xfb\x04\xc0", 250, 1152}}));
  std::string stream;
  for (int i = 0; i < 20; ++i) stream += header + std::string(bytes - 4, '\0');
  check_is_whole(decoded(stream), std::vector<float>(20 * samples));
}

TEST_CASE("files that were joined play one after the other") {
  const int format = GENERATE(
      values<int>({kMp3, kVorbis, kOpus, kFlac, SF_FORMAT_WAV | SF_FORMAT_FLOAT, SF_FORMAT_AIFF | SF_FORMAT_PCM_24}));
  CAPTURE(format);
  const std::string first = encoded(format, breathy_note(250, 1.5)), second = encoded(format, breathy_note(400, 0.5));
  const std::vector<float> a = decoded(first).channels[0], b = decoded(second).channels[0];
  REQUIRE(a.size() + b.size() == 96000);
  check_is_whole(decoded(first + second + first), joined(joined(a, b), a));
  check_is_whole(decoded(first + first), joined(a, a));
  check_is_whole(decoded(first + second, {.start_seconds = 1.75}), {b.begin() + 12000, b.end()});
  CHECK_THROWS_WITH(decoded(first + second, {.limit = {.seconds = 1.9}}), Contains("longer than the limit"));
}

TEST_CASE("joined MP3s may have tags between them, and need no Xing frames") {
  const std::string between = GENERATE(""s, "TAG" + std::string(125, ' ') + id3_tag("second"));
  const std::vector<float> exact = decoded(plain_mp3()).channels[0], bare = decoded(without_xing()).channels[0];
  check_is_whole(decoded(plain_mp3() + between + without_xing()), joined(exact, bare));
  check_is_whole(decoded(without_xing() + between + plain_mp3()), joined(bare, exact));
}

TEST_CASE("joined streams of different rates and channels keep their pitch and length") {
  const int format = GENERATE(values<int>({kMp3, kVorbis}));
  const Audio audio =
      decoded(encoded(format, sine(300, 32000, 32000), 32000) + encoded(format, sine(500, 48000, 48000), 48000, 2));
  REQUIRE(audio.channels.size() == 2);
  REQUIRE(audio.sample_rate == 48000);
  REQUIRE(audio.frames() == 96000);
  const std::vector<float> ideal = joined(sine(300, 48000, 48000), sine(500, 48000, 48000));
  for (const std::span<const float> channel : audio.channels) {
    for (const std::size_t at : {10000, 60000}) {
      CHECK(worst_difference(channel.subspan(at, 20000), std::span(ideal).subspan(at, 20000)) < 0.05);
    }
  }
}

TEST_CASE("a stream that was cut off does not swallow the one joined to it") {
  const int format = GENERATE(values<int>({kMp3, kVorbis, kOpus, kFlac}));
  CAPTURE(format);
  const std::string whole = encoded(format, breathy_note(250, 3)), cut = whole.substr(0, whole.size() * 3 / 4 + 1);
  const Audio audio = decoded(cut + whole);
  CHECK(worst_difference(audio.channels[0], joined(decoded(cut).channels[0], decoded(whole).channels[0])) == 0);
  CHECK_THAT(audio.warnings.at(0), Contains("cut off"));
}

TEST_CASE("a cut-off file gives what is there and a warning, in every container") {
  constexpr int kPcm = SF_FORMAT_PCM_16;
  const int format = GENERATE_COPY(
      values<int>({SF_FORMAT_WAV | kPcm, SF_FORMAT_RF64 | kPcm, SF_FORMAT_W64 | kPcm, SF_FORMAT_AIFF | kPcm,
                   SF_FORMAT_CAF | kPcm, SF_FORMAT_AU | kPcm, kFlac, kVorbis, kOpus, kMp3}));
  const std::string bytes = encoded(format, breathy_note(440, 6));
  const Audio whole = decoded(bytes);
  CAPTURE(format);
  REQUIRE(whole.frames() == 288000);
  CHECK(whole.warnings.empty());
  CHECK(decoded(bytes, {.start_seconds = 1}).channels[0][7] == whole.channels[0][48007]);
  CHECK_THROWS_WITH(decoded(bytes.substr(0, 20)), Contains("cut off"));

  // An Ogg page holds up to a second, and the other formats' frames under a tenth.
  const double most_lost = format == kVorbis || format == kOpus ? 1.3 : 0.15;
  for (const std::size_t size : {bytes.size() / 2, bytes.size() * 8 / 10, bytes.size() - 1}) {
    CAPTURE(size);
    const Audio part = decoded(bytes.substr(0, size));
    CHECK(part.seconds() > 6.0 * size / bytes.size() - most_lost);
    REQUIRE(part.frames() <= whole.frames());
    CHECK(worst_difference(part.channels[0], std::span(whole.channels[0]).first(part.frames())) == 0);
    REQUIRE(part.warnings.size() == 1);
    CHECK_THAT(part.warnings[0], Contains("take\" is cut off") && Contains(fmt::format("{:.3f} s", part.seconds())));
    CHECK(decoded(bytes.substr(0, size), {.start_seconds = 1}).frames() == part.frames() - 48000);
  }
  CHECK_THROWS_WITH(decoded(bytes.substr(0, bytes.size() / 2), {.start_seconds = 5}),
                    Contains("leaves nothing") || Contains("cut off"));
}

TEST_CASE("an MP3 that is cut between two frames is found out by its count") {
  const std::vector<std::string> frames = frames_of(plain_mp3());
  std::string half;
  for (std::size_t i = 0; i < frames.size() / 2; ++i) half += frames[i];
  CHECK_THAT(decoded(half).warnings.at(0), Contains("cut off"));
}

TEST_CASE("the sound goes on after a damaged stretch, with a warning") {
  const int format = GENERATE(values<int>({kMp3, kVorbis, kOpus, kFlac}));
  CAPTURE(format);
  std::string bytes = encoded(format, breathy_note(440, 6));
  bytes.replace(bytes.size() / 2, 600, 600, '\0');
  const Audio audio = decoded(bytes);
  CHECK(audio.seconds() > 3.9);
  CHECK_THAT(audio.warnings.at(0), Contains("damaged"));
}

TEST_CASE("a file's warning reaches the analyses and those who stream it") {
  const test::TempFolder folder;
  const std::string bytes = encoded(kFlac, breathy_note(440, 1));
  const auto path = folder.write("take", bytes.substr(0, bytes.size() / 2));
  CHECK_THAT(read_mono(Recording(path)).warnings.at(0), Contains("cut off"));
  AudioReader reader(path, 44100);
  std::vector<float> samples(44100);
  CHECK(reader.read(samples) < 23000);
  CHECK_THAT(reader.warnings().at(0), Contains("cut off"));
}

TEST_CASE("a format that is not read is named, with the way out") {
  const auto [head, name, way_out] = GENERATE(table<std::string, std::string, std::string>({
      {"\0\0\0\034ftypM4A \0\0\2\0"s, "M4A", "convert it"},
      {"\0\0\0\030ftypisom"s, "MP4", "convert it"},
      {"\x30\x26\xb2\x75\x8e\x66\xcf\x11\xa6\xd9", "WMA", "convert it"},
      {"\x1a\x45\xdf\xa3\x9f", "WebM", "convert it"},
      {"\xff\xf1\x4c\x80", "AAC", "convert it"},
      {id3_tag("title") + "\xff\xf1\x4c\x80", "AAC", "convert it"},
      {"wvpk", "WavPack", "convert it"},
      {"RIFF\x10\x20\0\0AVI LIST"s, "AVI", "convert it"},
      {"RIFF\x10\x20\0\0sfbkLIST"s, "SoundFont", "export one of its samples"},
      {"MThd\0\0\0\6"s, "MIDI", "sequencer"},
      {"par-text-frame-format\n", "SPEAR", "export it as SDIF"},
      {"\xef\xbb\xbfpar-text-partials-format\r\n", "SPEAR", "export it as SDIF"},
      {"SDIF\0\0\0\x08"s, "SDIF", "load it as partials"},
  }));
  // Frames of MP3 inside another format must not pass for the file's sound.
  CHECK_THROWS_WITH(decoded(head + without_xing()), Contains("take\" is") && Contains(name) && Contains(way_out));
}

TEST_CASE("headerless samples do not pass for MPEG audio") {
  std::minstd_rand random(1);
  for (const int range : {2, 300, 32767}) {
    std::string bytes = "\xff\xff\0\0"s;
    for (int i = 0; i < 200'000; ++i) bytes += little(std::uniform_int_distribution(-range, range)(random), 2);
    CHECK_THROWS_WITH(decoded(bytes), Contains("headerless"));
  }
}

TEST_CASE("a huge file of nothing, and a file of very many streams, are refused") {
  const test::TempFolder folder;
  std::filesystem::resize_file(folder.write("huge", "x"), std::uint64_t{1} << 38);
  CHECK_THROWS_WITH(read_audio(folder / "huge"), Contains("headerless"));
  const std::string one = encoded(GENERATE(values<int>({kMp3, kVorbis, kFlac})), sine(440, 48000, 4800));
  std::string many;
  for (int i = 0; i <= 2000; ++i) many += one;
  CHECK_THROWS_WITH(decoded(many), Contains("the limit of 2000 streams"));
}

TEST_CASE("joined files with any bytes changed or taken out are read or refused as bad") {
  const int format = GENERATE(values<int>({kMp3, kVorbis, kFlac}));
  const std::string good = encoded(format, breathy_note(250, 0.2)) + encoded(format, sine(300, 32000, 6400), 32000, 2);
  CHECK(rc::check([&](std::uint32_t seed) {
    std::mt19937 random(seed);
    std::string bytes = good;
    for (int i = 0; i < 4; ++i) bytes[random() % bytes.size()] = static_cast<char>(random());
    bytes.erase(random() % bytes.size(), random() % 2000);
    try {
      const Audio audio = decoded(bytes);
      RC_ASSERT(audio.frames() > 0U);
      RC_ASSERT(audio.seconds() < 2);
    } catch (const Error& error) {
      RC_ASSERT(error.code() == ErrorCode::kBadFile || error.code() == ErrorCode::kLimit);
    }
  }));
}

}  // namespace
}  // namespace morph::files
