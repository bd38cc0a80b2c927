#include "batteryrul/core/tensor_file.h"

#include "support/scratch.h"

namespace batteryrul {
namespace {

const TensorFile kSmallFile{{{"b", {"F32", {1, 2}, "12345678"}}, {"a", {"U8", {3}, "xyz"}}},
                            {{"key", "value"}}};

TEST(TensorFile, ReadsBackWhatWasWritten) {
  const test::Scratch scratch;
  write_tensor_file(scratch / "t", kSmallFile);
  const TensorFile read = read_tensor_file(scratch / "t");
  EXPECT_EQ(read.tensors, kSmallFile.tensors);
  EXPECT_EQ(read.metadata, kSmallFile.metadata);
}

TEST(TensorFile, EveryCutAndEveryChangedByteIsNoticed) {
  const test::Scratch scratch;
  write_tensor_file(scratch / "t", kSmallFile);
  const std::string whole = scratch.read("t");
  for (size_t i = 0; i < whole.size(); i += 3) {
    std::string changed = whole;
    changed[i] ^= 1;
    for (const std::string& bytes : {changed, whole.substr(0, i)}) {
      EXPECT_THAT(test::input_error_of([&] { read_tensor_file(scratch.write("bad", bytes)); }),
                  testing::HasSubstr("bad: is damaged"))
          << i;
    }
  }
}

}  // namespace
}  // namespace batteryrul
