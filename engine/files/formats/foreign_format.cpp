#include "engine/files/formats/foreign_format.hpp"

#include <array>
#include <string_view>

#include "engine/base/error.hpp"
#include "engine/files/formats/mpeg_frames.hpp"

namespace morph::files {
namespace {

using namespace std::string_view_literals;

constexpr std::string_view kConvert =
    "which morphd does not read; convert it to WAV or FLAC, for example with: ffmpeg -i FILE out.wav";
constexpr std::string_view kRender = "which holds notes and no audio; play it in a sequencer, and export that as WAV";
constexpr std::string_view kExtract = "which holds a whole instrument; export one of its samples as WAV, and load that";
constexpr std::string_view kUnpack = "which morphd does not open; unpack it, and load a file from it";

struct ForeignFormat {
  std::string_view name;
  std::string_view mark;
  std::size_t offset = 0;
  std::string_view way_out = kConvert;
};

// The first that matches counts.
constexpr auto kForeignFormats = std::to_array<ForeignFormat>({
    {"SDIF", "SDIF", 0, "which holds partials and no audio; load it as partials"},
    {"SPEAR's text export", "par-text-", 0,
     "which morphd does not read; in SPEAR, export it as SDIF, and load that as partials"},
    {"a QuickTime movie (MOV)", "ftypqt", 4},
    {"3GP", "ftyp3g", 4},
    {"M4A or MP4 (AAC or Apple Lossless)", "ftyp", 4},
    {"a QuickTime movie (MOV)", "moov", 4},
    {"Windows Media (WMA or ASF)", "\x30\x26\xb2\x75\x8e\x66\xcf\x11"},
    {"WebM or Matroska (MKA or MKV)", "\x1a\x45\xdf\xa3"},
    {"raw AAC", "\xff\xf0"},
    {"raw AAC", "\xff\xf1"},
    {"raw AAC", "\xff\xf8"},
    {"raw AAC", "\xff\xf9"},
    {"raw AAC", "ADIF"},
    {"Dolby Digital (AC-3)", "\x0b\x77"},
    {"DTS", "\x7f\xfe\x80\x01"},
    {"AMR", "#!AMR"},
    {"WavPack", "wvpk"},
    {"Monkey's Audio (APE)", "MAC "},
    {"True Audio (TTA)", "TTA1"},
    {"Musepack", "MPCK"},
    {"Musepack", "MP+"},
    {"DSD (DSF)", "DSD "},
    {"DSD (DSDIFF)", "FRM8"},
    {"RealMedia", ".RMF"},
    {"Speex", "Speex   ", 28},
    {"FLAC in Ogg", "\177FLAC", 28},
    {"an Ogg video", "\x80theora", 28},
    {"an Ogg video", "fishead", 28},
    {"an AVI video", "AVI LIST", 8},
    {"a Flash video (FLV)", "FLV\x01"},
    {"an MPEG video", "\0\0\1\xba"sv},
    {"a MIDI file", "MThd", 0, kRender},
    {"a MIDI file", "RMIDdata", 8, kRender},
    {"a tracker module (XM)", "Extended Module:", 0, kRender},
    {"a tracker module (IT)", "IMPM", 0, kRender},
    {"a SoundFont", "sfbk", 8, kExtract},
    {"a DLS or Gigasampler bank", "DLS ", 8, kExtract},
    {"a ZIP archive", "PK\3\4", 0, kUnpack},
    {"a gzip archive", "\x1f\x8b\x08", 0, kUnpack},
    {"a Git LFS pointer", "version https://git-lfs", 0,
     "which stands in for the real file; fetch that with git lfs pull"},
});

// It has no header, but each packet of 188 bytes begins with the same one.
bool is_transport_stream(std::string_view head) {
  constexpr std::size_t kPacket = 188;
  return head.size() > 2 * kPacket && head[0] == 'G' && head[1] != 'G' && head[kPacket] == 'G' &&
         head[2 * kPacket] == 'G';
}

}  // namespace

void refuse_foreign_format(const InputFile& file) {
  const std::string bytes = file.read(skip_id3_tags(file), 512);
  std::string_view head = bytes;
  if (head.starts_with("\xef\xbb\xbf")) head.remove_prefix(3);  // An editor's mark for UTF-8.
  const auto refuse = [&](const ForeignFormat& format) {
    throw Error(ErrorCode::kBadFile, "{} is {}, {}", file.name(), format.name, format.way_out);
  };
  for (const ForeignFormat& format : kForeignFormats) {
    if (head.size() > format.offset && head.substr(format.offset).starts_with(format.mark)) refuse(format);
  }
  if (is_transport_stream(head)) refuse({"an MPEG transport stream"});
}

}  // namespace morph::files
