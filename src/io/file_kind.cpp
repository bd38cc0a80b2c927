#include "file_kind.h"

#include <algorithm>

#include "arrays/npy.h"
#include "batteryrul/core/log.h"
#include "batteryrul/io/names.h"
#include "batteryrul/io/walk.h"

namespace batteryrul::io {
namespace {

constexpr std::string_view kPackedEndings = "gz bz2 xz zst";
constexpr std::string_view kBinaryEndings =
    "zip 7z tar tgz xlsx xlsm mat nda ndax mpr parquet npy npz";
constexpr std::string_view kTextEndings = "csv tsv mpt tab bdf";
constexpr std::string_view kCyclerEndings = "cex ccs";
constexpr std::string_view kUnreadTableEndings = "rar";
constexpr std::string_view kOtherEndings =
    "md rst pdf doc docx ppt pptx odt rtf png jpg jpeg gif svg tif tiff bmp html htm xml yaml "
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

[[noreturn]] void refuse_for_python(const std::string& path, const char* cause, const char* modules,
                                    const std::string& frame) {
  throw NoData(cause, " save it as a table in Python:", log::kNextLine, "import ", modules,
               log::kNextLine, frame, ".to_csv(", python_text(bare_name(path) + ".csv"),
               ", index=False)");
}

/// The formats that only their own libraries read well.
void check_python_formats(const std::string& path, std::string_view head) {
  const std::string file = python_text(path);
  const bool is_pickle = head.size() > 2 && head[0] == '\x80' && head[1] >= 2 && head[1] <= 5;
  if (is_pickle || is_one_of(ending_of(path), "pkl pickle joblib"))
    refuse_pickle(path, concat("pd.DataFrame(pd.read_pickle(", file, "))"));
  if (head.starts_with("\x89HDF") && head.find("MATLAB") == std::string_view::npos) {
    refuse_for_python(
        path,
        "is HDF5 of a structure that is not known; if pandas wrote it, use pd.read_hdf, and else",
        "h5py, pandas as pd",
        concat("pd.DataFrame({k: v[()] for k, v in h5py.File(", file,
               ").items() if isinstance(v, h5py.Dataset) and v.ndim == 1})"));
  }
  if (head.starts_with("ARROW1") || head.starts_with("FEA1"))
    refuse_for_python(path, "is a Feather file, which is not read;", "pandas as pd",
                      concat("pd.read_feather(", file, ")"));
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
           is_one_of(ending, kTextEndings) ||
           is_one_of(ending, "txt dat dta json jsonl ndjson xls res");
  };
  while (is_format(ending_of(path)) && !without_ending(path).empty()) path = without_ending(path);
  return std::string(path);
}

FileKind kind_of_file(const std::string& path, std::string_view head) {
  constexpr size_t kTarMagicAt = 257;
  check_ending(path);
  check_python_formats(path, head);
  if (head.starts_with(kNpyMagic)) return FileKind::kNpy;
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

std::string python_text(std::string_view text) {
  std::string quoted = "'";
  for (const char c : text)
    quoted += c == '\'' || c == '\\' ? std::string{'\\', c} : printable({&c, 1});
  return quoted + "'";
}

void refuse_pickle(const std::string& path, const std::string& frame) {
  refuse_for_python(path,
                    "holds a pickle, which can run code, and so is never opened; if you trust it,",
                    "numpy as np, pandas as pd", frame);
}

bool is_json(const std::string& path, std::string_view text) {
  std::string start;
  std::ranges::copy_if(text.substr(0, 64), std::back_inserter(start),
                       [](char c) { return c > ' '; });
  return (is_one_of(ending_of(path), "json jsonl ndjson") && !start.empty()) ||
         start.starts_with("{\"") || start.starts_with("[{\"");
}

void check_text(const std::string& path, std::string_view text) {
  text = text.substr(0, 4096);
  const std::string start = lower_case(trimmed(text).substr(0, 200));
  if (start.empty() && text.size() < 4096) {
    // A test that has only just started has an empty log, but an empty archive is a failed copy.
    if (is_one_of(ending_of(path), "zip 7z tar tgz xlsx xlsm gz bz2 xz zst"))
      refuse(path, "is empty");
    throw NoData("is empty");
  }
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
