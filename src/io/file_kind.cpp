#include "file_kind.h"

#include <algorithm>

#include "batteryrul/io/names.h"
#include "batteryrul/io/walk.h"

namespace batteryrul::io {
namespace {

constexpr std::string_view kPackedEndings = "gz bz2 xz zst";
constexpr std::string_view kBinaryEndings = "zip 7z tar tgz xlsx xlsm mat nda ndax mpr parquet";
constexpr std::string_view kTextEndings = "csv tsv mpt tab bdf";
constexpr std::string_view kCyclerEndings = "cex ccs";
constexpr std::string_view kUnreadTableEndings = "feather pkl pickle h5 hdf5 npy npz rar";
constexpr std::string_view kOtherEndings =
    "md rst pdf doc docx ppt pptx odt rtf png jpg jpeg gif svg tif tiff bmp html htm xml json yaml "
    "yml toml ini cfg py ipynb m r sh bib tex mps sdu sdx db exe dll safetensors onnx";

std::string ending_of(std::string_view path) {
  const size_t dot = path.find_last_of("./");
  return dot == std::string_view::npos || path[dot] == '/' ? "" : lower_case(path.substr(dot + 1));
}

std::string_view without_ending(std::string_view path) {
  return path.substr(0, path.rfind('.'));
}

[[noreturn]] void refuse(const std::string& path, const std::string& cause) {
  if (is_named_as_data(path)) throw InputError(path, ": ", cause);
  throw NoData(cause);
}

void check_ending(const std::string& path) {
  const std::string ending = ending_of(path);
  if (is_one_of(ending, kCyclerEndings)) {
    throw NoData("is in a cycler's own binary format; export it as text or .xlsx");
  }
  if (is_one_of(ending, kUnreadTableEndings)) throw NoData("is in a format that is not read");
  const std::string name = lower_case(bare_name(path));
  if (is_one_of(ending, kOtherEndings) ||
      (!is_named_as_data(path) && is_one_of(name, "readme license licence changelog"))) {
    throw NoData("is not a data file");
  }
  if (is_one_of(ending, "ods xlsb")) {
    throw InputError(path, ": is a kind of workbook that is not read; save it as .xlsx or .csv");
  }
}

}  // namespace

bool is_named_as_data(std::string_view path) {
  const std::string ending = ending_of(path);
  // Maccor ends a name with the number of the channel.
  const bool is_channel = ending.size() == 3 && std::all_of(ending.begin(), ending.end(), is_digit);
  return is_one_of(ending, kPackedEndings) || is_one_of(ending, kBinaryEndings) ||
         is_one_of(ending, kTextEndings) || is_one_of(ending, "xls res") || is_channel;
}

bool is_hidden_name(std::string_view name) {
  return (name.starts_with('.') && name != "." && name != "..") || name.starts_with("~$") ||
         name == "__MACOSX";
}

std::string bare_name(std::string_view path) {
  path.remove_prefix(path.rfind('/') + 1);
  const auto is_format = [](const std::string& ending) {
    return is_one_of(ending, kPackedEndings) || is_one_of(ending, kBinaryEndings) ||
           is_one_of(ending, kTextEndings) || is_one_of(ending, "txt dat xls res");
  };
  while (is_format(ending_of(path)) && !without_ending(path).empty()) path = without_ending(path);
  return std::string(path);
}

FileKind kind_of_file(const std::string& path, std::string_view head) {
  constexpr size_t kTarMagicAt = 257;
  check_ending(path);
  if (head.starts_with("\x1f\x8b")) return FileKind::kGzip;
  if (head.starts_with("PK\3\4") || head.starts_with("PK\5\6") || head.starts_with("7z\xbc\xaf")) {
    return FileKind::kZip;
  }
  if (head.starts_with("BZh") &&
      head.substr(std::min<size_t>(4, head.size())).starts_with("1AY&SY")) {
    return FileKind::kCompressed;
  }
  if (head.starts_with("\3757zXZ") || head.starts_with("\x28\xb5\x2f\xfd"))
    return FileKind::kCompressed;
  if (head.starts_with("MATLAB 5.0")) return FileKind::kMat;
  if (head.starts_with("MATLAB 7.3")) return FileKind::kMatHdf5;
  if (head.starts_with("NEWARE") && head.find('\0') != std::string_view::npos)
    return FileKind::kNda;
  if (head.starts_with("BIO-LOGIC MODULAR FILE")) return FileKind::kMpr;
  if (head.starts_with("PAR1\x15")) return FileKind::kParquet;
  if (head.starts_with('\0') && head.find("Standard Jet DB") == 4) return FileKind::kRes;
  if (head.size() > kTarMagicAt && head.substr(kTarMagicAt).starts_with("ustar"))
    return FileKind::kTar;
  if (head.starts_with("\xd0\xcf\x11\xe0")) {
    if (is_named_as_data(path)) return FileKind::kXls;
    throw NoData("is not a data file");
  }
  return FileKind::kText;
}

void check_text(const std::string& path, std::string_view text) {
  text = text.substr(0, 4096);
  const std::string start = lower_case(trimmed(text).substr(0, 200));
  if (start.empty() && text.size() < 4096) refuse(path, "is empty");
  if (start.starts_with("version https://git-lfs")) {
    throw InputError(path, ": is a Git LFS pointer, not the data; run `git lfs pull`");
  }
  if (start.starts_with("<!") || start.starts_with("<?xml") || start.starts_with("<html") ||
      start.starts_with("<head") || start.starts_with("<body")) {
    refuse(path, "is an HTML or XML page, not a table; the download probably failed");
  }
  const auto is_control = [](char c) { return (c & 0xe0) == 0 && (c < '\t' || c > '\r'); };
  if (text.find('\0') != std::string_view::npos ||
      std::count_if(text.begin(), text.end(), is_control) > 2 + std::ssize(text) / 100) {
    refuse(path, is_one_of(ending_of(path), kBinaryEndings)
                     ? "is corrupt: it does not start as such a file does"
                     : "is a binary file, not a table");
  }
  if (is_one_of(ending_of(path), kBinaryEndings) && text.find('\n') >= text.size() - 1) {
    refuse(path,
           concat("is not a .", ending_of(path), " file: it holds ", in_quotes(trimmed(text))));
  }
}

}  // namespace batteryrul::io
