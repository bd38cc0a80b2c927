#include <chrono>
#include <csignal>
#include <cstdlib>

#include "batteryrul/core/checksum.h"
#include "batteryrul/core/files.h"
#include "batteryrul/data/catalog.h"
#include "files/cycler.h"
#include "loopback_server.h"
#include "support/command.h"

namespace batteryrul {
namespace {

using test::LoopbackServer;
using testing::HasSubstr;

class Fetch : public testing::Test {
 protected:
  void SetUp() override {
    setenv("no_proxy", "127.0.0.1", 1);
    scratch.write(
        "catalog/sets.csv",
        "# batteryrul catalog, format 1\nset,content,citation\ndemo,Demo,\"Doe, 2020\"\n");
    // The checksum of "abc" is the first example of FIPS 180.
    list_file("demo/a b.csv,3,ba7816bf8f01cfea414140de5dae2223b00361a396177a9cb410ff61f20015ad");
  }

  void list_file(const std::string& entry) const {
    scratch.write("catalog/files.csv",
                  "# batteryrul catalog, format 1\nset,path,bytes,sha256,url\ndemo," + entry +
                      ",https://example.invalid/v1/a%20b.csv\n");
  }

  std::vector<std::string> command(const LoopbackServer& server, const char* retries,
                                   const char* timeout = "60") const {
    return {"fetch",      "demo",           "--catalog", scratch / "catalog",
            "--data-dir", scratch / "data", "--mirror",  server.url() + "/m/",
            "--retries",  retries,          "--timeout", timeout};
  }

  bool left_nothing() const { return std::filesystem::is_empty(scratch / "data/demo"); }

  test::Scratch scratch;
};

TEST_F(Fetch, DownloadsFromTheMirrorCitesAndSkipsWhatItHas) {
  LoopbackServer server({{"abc"}});
  EXPECT_THAT(test::run_program(command(server, "0")).out, HasSubstr("Please cite: Doe, 2020"));
  EXPECT_EQ(scratch.read("data/demo/a b.csv"), "abc");
  EXPECT_THAT(test::run_program(command(server, "0")).out,
              HasSubstr("0 files downloaded, 1 already there"));
  EXPECT_THAT(server.requests(), testing::ElementsAre("/m/v1/a%20b.csv"));
  scratch.write("data/demo/a b.csv", "abd");
  EXPECT_THAT(test::run_program(command(server, "0")).err, HasSubstr("will be replaced"));
  EXPECT_EQ(scratch.read("data/demo/a b.csv"), "abc");
}

TEST_F(Fetch, RetriesAServerThatFailsTruncatesAndStalls) {
  LoopbackServer server({{"", 503}, {"", 200, 3}, {"", 200, 3, true}, {"abc"}});
  const test::Outcome outcome = test::run_program(command(server, "3", "1"));
  EXPECT_EQ(outcome.status, 0) << outcome.err;
  EXPECT_EQ(server.requests().size(), 4);
  EXPECT_EQ(scratch.read("data/demo/a b.csv"), "abc");
}

TEST_F(Fetch, ABrokenDownloadGoesOnWhereItBroke) {
  LoopbackServer server({{"a", 200, 2}, {"bc", 206, 0, false, "Content-Range: bytes 1-2/3\r\n"}});
  EXPECT_EQ(test::run_program(command(server, "1")).status, 0);
  EXPECT_EQ(scratch.read("data/demo/a b.csv"), "abc");
  EXPECT_THAT(server.heads(),
              testing::ElementsAre(testing::Not(HasSubstr("Range")), HasSubstr("Range: bytes=1-")));
}

TEST_F(Fetch, TriesThatGetFurtherAreNotCountedAndA403MayAskForAWait) {
  const LoopbackServer server({{"", 403, 0, false, "Retry-After: 1\r\n"},
                               {"a", 200, 2},
                               {"b", 206, 1, false, "Content-Range: bytes 1-2/3\r\n"},
                               {"c", 206, 0, false, "Content-Range: bytes 2-2/3\r\n"}});
  EXPECT_EQ(test::run_program(command(server, "1")).status, 0);
  EXPECT_EQ(scratch.read("data/demo/a b.csv"), "abc");
}

TEST_F(Fetch, AServerThatCannotResumeIsAskedForTheWhole) {
  const LoopbackServer server({{"a", 200, 2}, {"abc"}});
  EXPECT_EQ(test::run_program(command(server, "1")).status, 0);
  EXPECT_EQ(scratch.read("data/demo/a b.csv"), "abc");
}

TEST_F(Fetch, ALargePartIsKeptForTheNextRun) {
  const std::string half(1 << 20, 'x');
  list_file(concat("demo/a b.csv,", 2 << 20, ",", sha256(half + half)));
  LoopbackServer server(
      {{half, 200, half.size()},
       {half, 206, 0, false, "Content-Range: bytes 1048576-2097151/2097152\r\n"}});
  EXPECT_EQ(test::run_program(command(server, "0")).status, 1);
  EXPECT_EQ(test::run_program(command(server, "0")).status, 0);
  EXPECT_EQ(std::filesystem::file_size(scratch / "data/demo/a b.csv"), 2 << 20);
  EXPECT_THAT(server.heads().back(), HasSubstr("Range: bytes=1048576-"));
}

TEST_F(Fetch, TheWaitThatAServerAsksForIsKeptOrRefused) {
  const LoopbackServer brief({{"", 429, 0, false, "Retry-After: 1\r\n"}, {"abc"}});
  const auto start = std::chrono::steady_clock::now();
  EXPECT_THAT(test::run_program(command(brief, "1")).err,
              HasSubstr("asks to wait 1 s; trying again"));
  EXPECT_GE(std::chrono::steady_clock::now() - start, std::chrono::seconds(1));

  std::filesystem::remove(scratch / "data/demo/a b.csv");
  LoopbackServer lengthy({{"", 503, 0, false, "Retry-After: 3600\r\n"}});
  EXPECT_EQ(test::run_program(command(lengthy, "3")).status, 1);
  EXPECT_EQ(lengthy.requests().size(), 1);
}

TEST_F(Fetch, AWrongFileNeverGetsItsName) {
  const test::Members cases = {{"abd", "checksum"}, {"ab", "truncated"}, {"abcd", "longer"}};
  for (const auto& [body, cause] : cases) {
    const LoopbackServer server({{body}});
    const test::Outcome outcome = test::run_program(command(server, "0"));
    EXPECT_EQ(outcome.status, 1);
    EXPECT_THAT(outcome.err, testing::AllOf(HasSubstr("demo/a b.csv"), HasSubstr(cause)));
    EXPECT_TRUE(left_nothing());
  }
}

TEST_F(Fetch, AMissingFileIsNotAskedForAgain) {
  LoopbackServer server({{"", 404}});
  EXPECT_THAT(test::run_program(command(server, "3")).err, HasSubstr("status 404"));
  EXPECT_EQ(server.requests().size(), 1);
}

TEST_F(Fetch, WithoutAChecksumTheFileMustBeReadable) {
  list_file("demo/B1.mat,,");
  const std::string mat = test::nasa_mat(scratch / "m", {2}, true);
  const LoopbackServer server({{"<html>Sign in"}, {mat.substr(0, mat.size() / 2)}, {mat}});
  EXPECT_THAT(test::run_program(command(server, "2")).err,
              testing::AllOf(HasSubstr("HTML"), HasSubstr("truncated")));
  EXPECT_EQ(scratch.read("data/demo/B1.mat"), mat);
}

TEST_F(Fetch, InterruptLeavesNothingBehind) {
  LoopbackServer server({{"a", 200, 2, true}});
  test::Process process(command(server, "0"));
  server.requests(1);
  process.signal(SIGINT);
  EXPECT_EQ(process.wait().status, 128 + SIGINT);
  EXPECT_TRUE(left_nothing());
}

TEST_F(Fetch, BadRequestsAreRefusedBeforeAnyDownload) {
  LoopbackServer server({{"abc"}});
  EXPECT_THAT(test::run_program(
                  {"fetch", "hnei", "nsa", "--mirror", server.url(), "--data-dir", scratch.path()})
                  .err,
              HasSubstr("did you mean \"nasa\""));
  list_file("../outside.csv,,");
  EXPECT_THAT(test::run_program(command(server, "0")).err, HasSubstr("leaves the data folder"));
  scratch.write("catalog/files.csv", "# batteryrul catalog, format 2\n");
  EXPECT_EQ(test::run_program(command(server, "0")).status, 2);
  EXPECT_TRUE(server.requests().empty());
}

TEST_F(Fetch, BuiltInCatalogAcceptsTheRealHneiTable) {
  const auto real = test::real_data("hnei/Final Database.csv");
  if (!real) GTEST_SKIP() << "BATTERYRUL_DATA does not hold the HNEI data";
  const LoopbackServer server({{read_file(*real, SIZE_MAX)}});
  EXPECT_EQ(
      test::run_program({"fetch", "hnei", "--mirror", server.url(), "--data-dir", scratch.path()})
          .status,
      0);
  EXPECT_TRUE(std::filesystem::exists(scratch / "hnei/Final Database.csv"));
}

TEST(Catalog, EveryFileLiesUnderItsSetAndHasASecureAddress) {
  const std::vector<data::PublicSet> sets = data::built_in_catalog();
  EXPECT_EQ(sets.size(), 8);
  for (const data::PublicSet& set : sets) {
    EXPECT_FALSE(set.files.empty());
    for (const data::CatalogFile& file : set.files) {
      EXPECT_TRUE(file.path.starts_with(set.name.substr(0, set.name.find('_')) + "/") &&
                  file.url.starts_with("https://"))
          << file.path;
      EXPECT_EQ(file.sha256.size(), set.name == "nasa" ? 0 : 64) << file.path;
    }
  }
}

}  // namespace
}  // namespace batteryrul
