#include "batteryrul/core/files.h"

#include "batteryrul/core/checksum.h"
#include "batteryrul/core/folder_lock.h"
#include "support/scratch.h"

namespace batteryrul {
namespace {

TEST(AtomicFile, WithoutCommitLeavesTheOldFileAndNothingElse) {
  const test::Scratch scratch;
  const std::string path = scratch.write("a", "old");
  AtomicFile(path).write(std::string(200000, 'x'));
  EXPECT_EQ(scratch.read("a"), "old");
  EXPECT_EQ(std::distance(std::filesystem::directory_iterator(scratch.path()), {}), 1);
}

TEST(AtomicFile, ReplacingKeepsTheModeAndTheLinkAndRespectsReadOnly) {
  namespace fs = std::filesystem;
  const test::Scratch scratch;
  const std::string path = scratch.write("a", "old");
  fs::permissions(path, fs::perms(0640));
  fs::create_symlink(path, scratch / "link");
  write_file(scratch / "link", "new");
  EXPECT_EQ(scratch.read("a"), "new");
  EXPECT_EQ(fs::status(path).permissions(), fs::perms(0640));
  fs::permissions(path, fs::perms(0444));
  EXPECT_THAT(test::input_error_of([&] { write_file(path, "newer"); }),
              testing::HasSubstr("read-only"));
  EXPECT_EQ(scratch.read("a"), "new");
}

TEST(AtomicFile, WhatAKilledWriterLeftIsRemovedButNotWhatOneStillWrites) {
  const test::Scratch scratch;
  const std::string left = scratch.write(".a.csv.1.partial", "x");
  const std::string other = scratch.write(".b.csv.1.partial", "x");
  AtomicFile writing(scratch / "a.csv");
  writing.write("whole");
  AtomicFile::remove_leftovers(scratch / "a.csv");
  writing.commit();
  EXPECT_FALSE(std::filesystem::exists(left));
  EXPECT_TRUE(std::filesystem::exists(other));
  EXPECT_EQ(scratch.read("a.csv"), "whole");
}

TEST(ReadFile, RefusesFoldersAndLongFiles) {
  const test::Scratch scratch;
  EXPECT_THAT(test::input_error_of([&] { read_file(scratch.path(), 9); }),
              testing::HasSubstr("cannot be read"));
  EXPECT_THAT(test::input_error_of([&] { read_file(scratch.write("a", "1234"), 3); }),
              testing::HasSubstr("limit of 3 bytes"));
}

TEST(FolderLock, IsOnAFileThatGoesWithIt) {
  const test::Scratch scratch;
  {
    const FolderLock lock(scratch.path(), "training");
    EXPECT_TRUE(std::filesystem::is_regular_file(scratch / ".lock"));
    EXPECT_THAT(test::input_error_of([&] { const FolderLock second(scratch.path(), "training"); }),
                testing::HasSubstr("another process is training"));
  }
  EXPECT_TRUE(std::filesystem::is_empty(scratch.path()));
  scratch.write(".lock", "");  // As a killed process leaves it.
  EXPECT_NO_THROW(FolderLock(scratch.path(), "training"));
}

TEST(Checksum, MatchesTheStandardsExample) {
  const test::Scratch scratch;
  EXPECT_EQ(sha256_of_file(scratch.write("a", "abc")),
            "ba7816bf8f01cfea414140de5dae2223b00361a396177a9cb410ff61f20015ad");
}

}  // namespace
}  // namespace batteryrul
