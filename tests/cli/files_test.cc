// Every reader, from outside: files as people save them, damaged files, and the limits.

#include <algorithm>
#include <cctype>
#include <functional>
#include <vector>

#include "tests/cli/program.h"

namespace lshaped::cli {
namespace {

using namespace std::string_literals;
using testing::HasSubstr;

// A command that reads these files, of which the first has the name `column` in it.
struct Use {
  std::string command;
  std::vector<std::string> files;
  std::string column;
  double objective = 0;
};

class Files : public ProgramTest {
 protected:
  Files() {
    write("workshop.bas", "NAME\n XU CHAIRS BOARDS\n XU TABLES HOURS\nENDATA\n");
    write("plan.csv", "name, value\nWHEAT, 120\nCORN, 80\nBEETS, 300\n");
    write("plan.json", "{\n \"WHEAT\": 120,\n \"CORN\": 80,\n \"BEETS\": 300\n}\n");
    edit("lift.json", "600", "12");
  }

  static std::vector<Use> uses() {
    constexpr double kMeanValuePlan = -107240;  // Birge and Louveaux.
    return {
        {"solve workshop.lp", {"workshop.lp"}, "CHAIRS", 650},
        // Only the optimal basis needs no pivot.
        {"solve workshop.mps --read-basis workshop.bas --iteration-limit 0",
         {"workshop.mps", "workshop.bas"},
         "CHAIRS",
         650},
        {"evaluate farmer.smps --plan plan.csv",
         {"farmer.cor", "farmer.tim", "farmer.sto", "farmer.smps", "plan.csv"},
         "WHEAT",
         kMeanValuePlan},
        {"evaluate farmer.smps --plan plan.json",
         {"farmer.cor", "farmer.tim", "farmer.sto", "plan.json"},
         "WHEAT",
         kMeanValuePlan},
        {"solve lift.json", {"lift.json"}, "lift", 22.5},
    };
  }

  // Saves the files of each use in another way, and expects the same answer and no remark.
  void expect_the_same(const std::function<void(const std::string& file, const Use&)>& save) {
    for (const Use& use : uses()) {
      SCOPED_TRACE(use.command);
      std::vector<std::string> originals;
      for (const std::string& file : use.files) {
        originals.push_back(read(file));
        save(file, use);
      }
      const Outcome outcome = run(use.command + " --json");
      EXPECT_EQ(outcome.err, "");
      ASSERT_EQ(outcome.exit_status, 0);
      EXPECT_NEAR(outcome.json().number("objective"), use.objective, 1e-3);
      for (std::size_t k = 0; k < originals.size(); ++k) write(use.files[k], originals[k]);
    }
  }

  void expect_the_same_with(const std::string& from, const std::string& to) {
    expect_the_same([&](const std::string& file, const Use&) { edit(file, from, to); });
  }

  void expect_the_same_between(const std::string& before, const std::string& after) {
    expect_the_same(
        [&](const std::string& file, const Use&) { write(file, before + read(file) + after); });
  }

  void expect_damage(const std::string& command, const std::string& file, const std::string& from,
                     const std::string& to, const std::string& message) {
    const std::string original = read(file);
    edit(file, from, to);
    expect_refusal(command, file + message);
    write(file, original);
  }
};

using SavedFiles = Files;

TEST_F(SavedFiles, MayHaveAnyLineEndsAndBlankLines) {
  for (const char* ending : {"\r\n", "\r", "\n\n  \n"}) expect_the_same_with("\n", ending);
}

TEST_F(SavedFiles, MayHaveTabs) { expect_the_same_with(" ", "\t"); }

TEST_F(SavedFiles, MayHaveAByteOrderMarkAndCtrlZ) {
  expect_the_same_between("\xef\xbb\xbf", "\x1a");
}

TEST_F(SavedFiles, MayBeInUtf16) {
  for (const bool big_endian : {false, true}) {
    expect_the_same([&](const std::string& file, const Use&) {
      std::string wide = big_endian ? "\xfe\xff" : "\xff\xfe";
      for (const char c : read(file))
        wide += big_endian ? std::string{'\0', c} : std::string{c, '\0'};
      write(file, wide);
    });
  }
}

TEST_F(SavedFiles, MaySpellOneAccentedNameInWindows1252AndInUtf8) {
  expect_the_same([&](const std::string& file, const Use& use) {
    edit(file, use.column, file == use.files.front() ? "Bl\xe9\x80" : "Blé€");
  });
}

TEST_F(SavedFiles, MayBeInLowerCase) {
  expect_the_same([&](const std::string& file, const Use&) {
    std::string text = read(file);
    for (char& c : text) c = static_cast<char>(std::tolower(c));
    write(file, text);
  });
}

TEST_F(SavedFiles, MayHaveDExponents) {
  edit("farmer.cor", "6000", "6D3");
  edit("farmer.sto", "3.6", "0.36d+01");
  edit("plan.csv", "120", "1.2D2");
  const Outcome outcome = run("evaluate farmer.smps --plan plan.csv --json");
  EXPECT_NEAR(outcome.json().number("objective"), -107240, 1e-3);
}

TEST_F(SavedFiles, MayHaveCapitalExtensionsAndSpacesInTheirPaths) {
  copy("workshop.lp", "my files/a b.LP");
  copy("lift.json", "my files/a b.JSON");
  solve_to_optimum("'my files/a b.LP'", 650);
  solve_to_optimum("'my files/a b.JSON'", 22.5);
}

TEST_F(SavedFiles, ThatAreAmbiguousAreRefusedWithTheCause) {
  const std::string comma = " has a decimal comma";
  expect_damage("solve farmer", "farmer.cor", "2.5", "2,5", ":13: '2,5'" + comma);
  expect_damage("solve farmer", "farmer.sto", "3.6", "3,6", ":6: '3,6'" + comma);
  expect_damage("solve workshop.lp", "workshop.lp", "20", "2,5", ":3: '2,5'" + comma);
  expect_damage("evaluate farmer --plan plan.csv", "plan.csv", "80", "80,5",
                ":3: expected a name and a number, but found 3 cells; is there a decimal comma?");
  const std::string lift = read("lift.json");
  for (const auto& [horizon, cause] : {std::pair("12,5", "is there a decimal comma?"),
                                       {"1.2D1", "an exponent with E"},
                                       {"NaN", "no Infinity or NaN"},
                                       {"12 // s", "no comments"},
                                       {"“12”", "straight double quotes"},
                                       {"```", "code fence"},
                                       {"\"\x95\\x\"", "save the file as UTF-8"},
                                       {"[12,]", "remove the comma"}}) {
    write("lift.json", lift);
    edit("lift.json", "\"horizon\": 12", "\"horizon\": "s + horizon);
    expect_refusal("solve lift.json", "lift.json:3: not valid JSON");
    EXPECT_THAT(read(".err"), HasSubstr(cause));
  }
}

using DamagedFiles = Files;

TEST_F(DamagedFiles, AreRefusedIfEmptyOrCutShort) {
  for (const Use& use : uses()) {
    for (const std::string& file : use.files) {
      const std::string whole = read(file);
      for (const std::size_t size : {std::size_t{0}, whole.size() / 2}) {
        write(file, whole.substr(0, size));
        expect_refusal(use.command, file);
        EXPECT_THAT(read(".err"), testing::ContainsRegex("^" + file + ":[1-9][0-9]*: "));
      }
      write(file, whole);
    }
  }
}

TEST_F(DamagedFiles, AreRefusedForAnUnknownName) {
  const std::string farmer = "evaluate farmer --plan plan.csv";
  expect_damage(farmer, "farmer.cor", "CROP_B              20", "CROP 20",
                ":17: unknown row 'CROP'");
  expect_damage(farmer, "farmer.tim", "BUY_W", "BUY", ":4: unknown column 'BUY'");
  expect_damage(farmer, "farmer.tim", "FEED_W", "FEED", ":4: unknown row 'FEED'");
  expect_damage(farmer, "farmer.sto", "CORN", "MAIZE", ":6: unknown column 'MAIZE'");
  expect_damage(farmer, "farmer.sto", "FEED_C", "FEED", ":6: unknown row 'FEED'");
  expect_damage(farmer, "plan.csv", "CORN", "MAIZE", ":3: 'MAIZE' is not a first-stage column");
  expect_damage("solve workshop.mps --read-basis workshop.bas", "workshop.bas", "HOURS", "DAYS",
                ":3: the model has no row 'DAYS'");
}

TEST_F(DamagedFiles, AreRefusedForWhatIsNotANumber) {
  for (const std::string word : {"NaN", "many"}) {
    const std::string fault = ": '" + word + "' is not a ";
    expect_damage("solve farmer", "farmer.cor", "500", word, ":25" + fault);
    expect_damage("solve farmer", "farmer.sto", "3.6", word, ":6" + fault);
    expect_damage("solve farmer", "farmer.sto", "0.3333333334", word, ":8" + fault);
    expect_damage("evaluate farmer --plan plan.csv", "plan.csv", "120", word, ":2" + fault);
    expect_damage("evaluate farmer --plan plan.json", "plan.json", "80", word, ":3: not valid");
    expect_damage("solve workshop.lp", "workshop.lp", "60", word, ":6: ");
    expect_damage("solve lift.json", "lift.json", "-0.5", word, ":12: not valid JSON");
  }
}

TEST_F(DamagedFiles, AreRefusedForImpossibleStagesAndScenarios) {
  expect_damage("solve fuel", "fuel.sto", "0.2 ", "-0.2 ", ":7: the probability -0.2 is negative");
  expect_damage("solve fuel", "fuel.sto", "BITTER    COLD", "BITTER BITTER",
                ":12: scenario 'BITTER' is its own parent");
  expect_damage("solve fuel", "fuel.sto", "COLD      MILD", "COLD BITTER",
                ":9: the parent 'BITTER' is neither ROOT nor an earlier scenario");
  expect_damage("solve fuel", "fuel.tim", "BUY_W     NEED_W", "BUY_S TANK",
                ":5: the periods are out of order");
  expect_damage("solve fuel", "fuel.sto", "RHS       NEED_W              50", "BUY_W TANK 1",
                ":13: row 'TANK' uses");
  edit("fuel.cor", "KEEP      NEED_W", "KEEP TANK");
  expect_refusal("solve fuel", "fuel.tim:4: row 'TANK' uses");
}

// The pattern for each number from 0 below the count, which takes the place of every #.
std::string repeated(std::string_view pattern, int count) {
  std::string text;
  for (int k = 0; k < count; ++k) {
    for (const char c : pattern) c == '#' ? text += std::to_string(k) : text += c;
  }
  return text;
}

class Sizes : public Files {
 protected:
  // Far less memory than would be taken without a limit, and less time than a quadratic reading.
  Outcome run_within_means(const std::string& arguments) {
#ifdef __SANITIZE_ADDRESS__  // It cannot run under a limit on address space.
    return run(arguments, "ulimit -t 20");
#else
    return run(arguments, "ulimit -t 3; ulimit -v 400000");
#endif
  }

  void expect_beyond_limit(const std::string& arguments, const std::string& pattern) {
    const Outcome outcome = run_within_means(arguments);
    EXPECT_EQ(outcome.exit_status, 2) << arguments;
    EXPECT_THAT(outcome.err, testing::ContainsRegex(pattern));
  }

  // The first period has X and FIRST, and the second has Y and the rows R0, R1 and so on.
  void write_two_stages(int rows, const std::string& sections) {
    write("big.cor", "ROWS\n N COST\n G FIRST\n" + repeated(" G R#\n", rows) +
                         "COLUMNS\n X FIRST 1\n Y COST 1\n" + repeated(" Y R# 1\n", rows) +
                         "ENDATA\n");
    write("big.tim", "PERIODS\n X FIRST ONE\n Y R0 TWO\nENDATA\n");
    write("big.sto", "STOCH\n" + sections + "ENDATA\n");
  }

  // A block whose first outcome gives each row the right-hand side 1, and whose others omit that.
  void write_heirs(int rows, int heirs) {
    write_two_stages(rows, "BLOCKS\n BL B TWO 0\n" + repeated(" RHS R# 1\n", rows) +
                               repeated(" BL B TWO 0\n", heirs - 1) + " BL B TWO 1\n");
  }
};

TEST_F(Sizes, OfALineAreLimited) {
  const std::string blanks(65'537, ' ');
  const std::string message = ":1: the line is longer than the limit of 65536 bytes";
  write("long.mps", blanks + '\n' + read("workshop.mps"));
  expect_beyond_limit("solve long.mps", "long.mps" + message);
  write("long.csv", blanks + '\n' + read("plan.csv"));
  expect_beyond_limit("evaluate farmer --plan long.csv", "long.csv" + message);
  write("long.mps", read("long.mps").substr(1));
  solve_to_optimum("long.mps", 650);
}

TEST_F(Sizes, OfAFileAreLimited) {
  write("huge.mps", "");
  std::filesystem::resize_file(path("huge.mps"), 2'000'000'001);
  expect_beyond_limit("solve huge.mps", "huge.mps:1: .*the limit of 2000000000 bytes");
  // The last four bytes of gzip data give its unpacked size.
  write("huge.gz", "\x1f\x8b" + std::string(2'100'000, 'x') + "\x00\x00\x00\x80"s);
  expect_beyond_limit("solve huge.gz", "huge.gz:1: .*the limit of 2000000000 bytes");
}

TEST_F(Sizes, OfJsonNestingAreLimited) {
  write("deep.json", repeated("[\n", 100'000));
  expect_beyond_limit("solve deep.json", "deep.json:65: nested more than 64 levels");
}

TEST_F(Sizes, OfStagesAndStepsAreLimited) {
  write("many.tim", "PERIODS EXPLICIT\n" + repeated(" T#\n", 20'000) + "ENDATA\n");
  expect_beyond_limit("solve farmer.cor many.tim", "many.tim:10002: .*the limit of 10000");
  edit("lift.json", "\"steps\": 12", "\"steps\": 62500001");
  expect_beyond_limit("solve lift.json", "lift.json:4: steps: .*limit .* is 62500000");
}

TEST_F(Sizes, OfAnExtensiveFormAreLimited) {
  write_two_stages(2000, "INDEP\n" + repeated(" RHS R# 1 0.5\n RHS R# 2 0.5\n", 16));
  edit("lift.json", "\"steps\": 12", "\"steps\": 60000000");
  for (const std::string command : {"convert ", "solve --threads 1 --method extensive "}) {
    expect_beyond_limit(command + "big", "scenarios is too large: the limit is 2e.08");
    expect_beyond_limit(command + "lift.json", "steps is too large: the limit is 2e.08");
  }
}

TEST_F(Sizes, OfWhatOutcomesInheritAreLimited) {
  const std::string message = "big.sto:[0-9]+: .*the limit of 200000000";
  write_heirs(15'000, 15'000);
  expect_beyond_limit("info big", message);

  std::string chain = "SCENARIOS\n SC S0 ROOT 1 TWO\n";
  for (int k = 1; k < 21'000; ++k) {
    const std::string number = std::to_string(k);
    chain += " SC S" + number + " S" + std::to_string(k - 1) + " 0 TWO\n";
    chain += " RHS R" + number + " 1\n";
  }
  write_two_stages(21'000, chain);
  expect_beyond_limit("info big", message);
}

TEST_F(Sizes, ThatNeedCountingFirstStillInheritEverything) {
  write_heirs(1'100, 1'100);
  const std::string sample = run("convert big --samples 1").out;  // The last outcome alone.
  EXPECT_THAT(sample, testing::ContainsRegex(" R1099 +1\n"));
}

TEST_F(Sizes, BelowTheLimitsAreReadInLinearTime) {
  constexpr int kMany = 100'000;
  const auto expect = [&](const std::string& file, const std::string& key, double value) {
    const Outcome outcome = run_within_means("info --json " + file);
    ASSERT_EQ(outcome.exit_status, 0) << file << outcome.err;
    EXPECT_EQ(outcome.json().number(key), value) << file;
  };
  write("parts.mps", "ROWS\n" + repeated(" G R#\n", kMany) + "COLUMNS\n" +
                         repeated(" X R# 1\n Y R# 1\n", kMany) + "ENDATA\n");
  expect("parts.mps", "nonzeros", 2 * kMany);
  write("line.lp",
        "min " + repeated("+x#", kMany) + "\nst\n" + repeated("x# + y > 1\n", kMany) + "end");
  expect("line.lp", "nonzeros", 2 * kMany);
  write_two_stages(kMany, "INDEP\n" + repeated(" Y R# 2 1\n", kMany));
  expect("big", "scenarios", 1);
  edit("lift.json", "\"sense\"",
       "\"state_constraints\": [" + repeated(R"({"row": [1, #]},)", kMany) +
           R"({"row": [1, 1]}], "sense")");
  expect("lift.json", "steps", 12);
}

}  // namespace
}  // namespace lshaped::cli
