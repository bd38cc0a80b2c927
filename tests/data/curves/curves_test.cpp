#include <cmath>

#include "batteryrul/core/random.h"
#include "data/reading.h"

namespace batteryrul::data {
namespace {

using test::Phase;
using test::Point;

const Values kCapacities = {2, 1.9, 1.8};

Values times_capacity(double factor) {
  return {kCapacities[0] * factor, kCapacities[1] * factor, kCapacities[2] * factor};
}

auto scaled(double Point::*member, double factor = 1) {
  return [=](const Point& point) { return exact_text(point.*member * factor); };
}

auto state_words(const std::vector<std::string>& words) {
  return [=](const Point& point) { return words[static_cast<size_t>(point.phase)]; };
}

std::string cycle_number(const Point& point) {
  return std::to_string(point.cycle);
}

std::string unsigned_current(const Point& point) {
  return exact_text(std::abs(point.current_a));
}

std::string curves_text(const test::Spec& spec, char delimiter = ',', bool rests = true) {
  return test::text_of(test::grid_of(test::run_cycler(kCapacities, rests), spec), delimiter);
}

void expect_ideal(const Cell& cell) {
  EXPECT_THAT(column(cell, "capacity_ah"), near(kCapacities));
  EXPECT_THAT(column(cell, "cc_charge_time_s"), near(times_capacity(0.9 * 3600), 1e-3));
  EXPECT_THAT(column(cell, "partial_charge_ah"), near(times_capacity(0.45)));
  EXPECT_THAT(column(cell, "cc_discharge_time_s"), near(times_capacity(1800), 1e-3));
}

TEST(Curves, IndicatorsAreThoseWorkedOutOnPaper) {
  const Cell cell = only_cell(arbin_text(kCapacities));
  expect_ideal(cell);
  const auto each = [](double value) { return near(Values(3, value)); };
  EXPECT_THAT(column(cell, "cc_charge_ah"), near(times_capacity(0.9)));
  EXPECT_THAT(column(cell, "cc_time_fraction"), each(0.9 / (0.9 + 0.1 / 0.55)));
  EXPECT_THAT(column(cell, "charge_start_v"), each(3.4));
  EXPECT_THAT(column(cell, "partial_charge_time_s"), near(times_capacity(0.45 * 3600)));
  EXPECT_THAT(column(cell, "cv_charge_time_s"), near(times_capacity(0.1 / 0.55 * 3600)));
  EXPECT_THAT(column(cell, "coulombic_efficiency"), each(1));
  EXPECT_THAT(column(cell, "discharge_mean_v"), each(3.55));
  EXPECT_THAT(column(cell, "discharge_energy_wh"), near(times_capacity(3.55)));
  EXPECT_THAT(column(cell, "temperature_mean_c"), each((21 * 35 + 48 * 25) / 69.0));
  EXPECT_THAT(column(cell, "temperature_max_c"), each(35));
  EXPECT_THAT(column(cell, "dqdv_peak_ah_per_v"), near(times_capacity(1 / 1.1)));
}

TEST(Curves, DqdvPeaksOnThePlateau) {
  std::string text = "time,current,voltage\n";
  // V = 3.505 - 0.1 x - 0.4 x^3 over 2 Ah, x from -1 to 1: 10 Ah/V at 3.505 V.
  for (int i = 0; i <= 1000; ++i) {
    const double x = i / 500.0 - 1;
    text += concat(i * 7.2, ",-1,", exact_text(3.505 - 0.1 * x - 0.4 * x * x * x), "\n");
  }
  const Cell cell = only_cell(text + "7300,0,3.2\n");
  EXPECT_THAT(column(cell, "dqdv_peak_v"), near({3.505}));
  EXPECT_THAT(column(cell, "dqdv_peak_ah_per_v"), near({10}, 0.7));
}

TEST(Curves, PartialChargeWindowIsAnOption) {
  const auto ah = [](const char* window) {
    return column(only_cell(arbin_text({2}), concat(R"({"partial_charge_v": )", window, "}")),
                  "partial_charge_ah");
  };
  EXPECT_THAT(ah("[3.0, 3.6]"), near({0.45}));
  EXPECT_THAT(ah("[3.0, 3.3]"), testing::IsEmpty());
  EXPECT_THAT(ah("[4.0, 4.3]"), testing::IsEmpty());
}

TEST(Curves, MaccorHasAStateNoSignAndCountersPerStep) {
  const auto text = [](const std::function<std::string(const Point&)>& time) {
    return "Today's Date:\t01/02/2024\nProcedure:\tlife.000\n" +
           curves_text({{"Cycle C", cycle_number},
                        {"TestTime", time},
                        {"mAmp-hr", scaled(&Point::step_ah, 1000)},
                        {"Amps", unsigned_current},
                        {"Volts", scaled(&Point::voltage_v)},
                        {"Md", state_words({"R", "C", "C", "D"})}},
                       '\t');
  };
  expect_ideal(
      only_cell(text([](const Point& point) { return test::clock_text(point.time_s, true); })));
  expect_ideal(only_cell(text(scaled(&Point::time_s, 1 / 60.0))));
}

TEST(Curves, BioLogicHasSettingsAboveAndDecimalCommas) {
  std::string text = curves_text({{"mode", state_words({"3", "1", "2", "1"})},
                                  {"time/s", scaled(&Point::time_s)},
                                  {"control/V/mA", cycle_number},
                                  {"Ewe/V", scaled(&Point::voltage_v)},
                                  {"<I>/mA", scaled(&Point::current_a, 1000)},
                                  {"Q discharge/mA.h", scaled(&Point::discharged_ah, 1000)},
                                  {"Temperature/°C", scaled(&Point::temperature_c)}},
                                 '\t');
  std::replace(text.begin() + static_cast<int>(text.find('\n')), text.end(), '.', ',');
  const std::string settings =
      "EC-Lab ASCII FILE\nNb header lines : 6\n\nNs       0    1\nIs       1,000   2,000\n";
  const Cell cell =
      load_bytes("a.mpt", test::encoded(settings + text, "WINDOWS-1252"), {}).cells.at(0);
  expect_ideal(cell);
  EXPECT_EQ(column(cell, "temperature_max_c"), Values(3, 35));
}

TEST(Curves, NewareNestsRecordsInStepsInCycles) {
  for (const bool shares_line : {false, true}) {
    std::string text =
        "Cycle ID,Cap_Chg(mAh),Cap_DChg(mAh)\n,Step ID,Step Name,Capacity(mAh)\n"
        ",,Record ID,Time(h:min:s.ms),Vol(mV),Cur(mA),Capacity(mAh)\n";
    int record = 0;
    // Enough cycles to run past the rows that are held to find the layout.
    Values capacities(20, 1.7);
    std::copy(kCapacities.begin(), kCapacities.end(), capacities.begin());
    for (const Point& point : test::run_cycler(capacities)) {
      if (point.step_s == 0 && point.step == 1)
        text += concat(point.cycle, ",1,1", shares_line ? "" : "\n");
      if (point.step_s == 0)
        text += concat(",", point.step, ",",
                       state_words({"Rest", "CC_Chg", "CV_Chg", "CC_DChg"})(point), ",1\n");
      text += concat(",,", ++record, ",\"\t", test::clock_text(point.step_s), "\",",
                     exact_text(point.voltage_v * 1000), ",",
                     exact_text(std::abs(point.current_a) * 1000), ",",
                     exact_text(point.step_ah * 1000), "\n");
    }
    Cell cell = only_cell(text);
    EXPECT_THAT(column(cell, "capacity_ah"), near(capacities));
    for (Column& values : cell.columns) values.values.resize(3);
    expect_ideal(cell);
  }
}

TEST(Curves, DirectionComesFromTheVoltageWhenNothingElseSays) {
  for (const bool rests : {true, false}) {
    const auto with_current = [&](const std::function<std::string(const Point&)>& current) {
      return read_text(curves_text({{"t (h)", scaled(&Point::time_s, 1 / 3600.0)},
                                    {"I", current},
                                    {"U", scaled(&Point::voltage_v)}},
                                   ',', rests));
    };
    const Dataset flipped = with_current(scaled(&Point::current_a, -1));
    expect_ideal(flipped.cells.at(0));
    EXPECT_THAT(flipped.notes, Contains(HasSubstr("a positive current is a discharge")));
    expect_ideal(with_current(unsigned_current).cells.at(0));
  }
}

TEST(Curves, OneCurrentBothWaysIsSplitWhereTheVoltageTurns) {
  std::string text = "time,current,voltage\n";
  for (int i = 0; i < 600; ++i)
    text += concat(i * 36, ",1,", 4.2 - std::abs(i % 200 - 100) * 0.01, "\n");
  EXPECT_THAT(column(only_cell(text), "capacity_ah"), near({1, 1, 1}, 0.015));
}

TEST(Curves, DatesAloneCanBeTheClock) {
  for (const char* form : {"0#/03/2024 ", "03/0#/2024 ", "2024-03-0#T"}) {
    const auto date = [form](const Point& point) {
      const double time_s = point.time_s + 80000;
      std::string day = form;
      day[day.find('#')] = time_s < 86400 ? '1' : '2';
      return day + test::clock_text(std::fmod(time_s, 86400));
    };
    expect_ideal(only_cell(curves_text({{"Time", date},
                                        {"Current", scaled(&Point::current_a)},
                                        {"Voltage", scaled(&Point::voltage_v)}})));
  }
}

TEST(Curves, AWorkbooksDurationsAreDays) {
  std::string rows = test::sheet_xml({{"Total Time", "Current(A)", "Voltage(V)"}});
  for (const Point& point : test::run_cycler(kCapacities)) {
    rows += concat("<row><c s='1'><v>", exact_text(point.time_s / 86400), "</v></c><c><v>",
                   exact_text(point.current_a), "</v></c><c><v>", exact_text(point.voltage_v),
                   "</v></c></row>");
  }
  expect_ideal(load_bytes("a.xlsx", test::workbook_of({{"record", rows}}), {}).cells.at(0));
}

TEST(Curves, NoiseAtRestIsNoCycle) {
  Random random(3);
  const auto noisy = [&](const Point& point) {
    return exact_text(point.phase == Phase::kRest ? random.normal(0, 0.002) : point.current_a);
  };
  const Cell cell = only_cell(curves_text({{"time", scaled(&Point::time_s)},
                                           {"current", noisy},
                                           {"voltage", scaled(&Point::voltage_v)}}));
  EXPECT_THAT(column(cell, "capacity_ah"), near(kCapacities, 1e-3));
}

TEST(Curves, TheFilesOwnFigureBeatsItsCounterBeatsTheIntegral) {
  const auto with_capacity = [](const std::function<std::string(const Point&)>& capacity) {
    return column(only_cell(curves_text({{"time", scaled(&Point::time_s)},
                                         {"current", scaled(&Point::current_a)},
                                         {"voltage", scaled(&Point::voltage_v)},
                                         {"capacity", capacity}})),
                  "capacity_ah");
  };
  EXPECT_THAT(with_capacity([](const Point& point) { return concat("1.", 9 - point.cycle); }),
              near({1.8, 1.7, 1.6}));
  EXPECT_THAT(with_capacity(scaled(&Point::discharged_ah, 1.05)), near(times_capacity(1.05)));
  EXPECT_THAT(with_capacity([](const Point&) { return "0"; }), near(kCapacities));
}

TEST(Curves, DischargesAloneAreToldApart) {
  test::Points points = test::run_cycler(kCapacities);
  std::erase_if(points, [](const Point& point) { return point.phase != Phase::kDischarge; });
  for (const double sign : {1, -1}) {
    const test::Spec spec = {{"time", scaled(&Point::step_s)},
                             {"current", scaled(&Point::current_a, sign)},
                             {"voltage", scaled(&Point::voltage_v)}};
    EXPECT_THAT(column(only_cell(test::text_of(test::grid_of(points, spec))), "capacity_ah"),
                near(kCapacities));
  }
}

TEST(Curves, AVeryLongStepIsStillOnePhase) {
  std::string text = "time,current,voltage\n";
  for (int i = 0; i <= 144000; ++i)
    text += std::to_string(i) + ",-0.05," + std::to_string(4 - i / 144000.0) + "\n";
  const Cell cell = only_cell(text + "144000,0,3.1\n");
  EXPECT_THAT(column(cell, "capacity_ah"), near({2}));
  EXPECT_THAT(column(cell, "cc_discharge_time_s"), near({144000}));
}

TEST(Curves, ADischargeCutShortIsPartial) {
  test::Points points = test::run_cycler(kCapacities);
  points.resize(points.size() - 7);
  const std::string text = test::text_of(test::grid_of(points, test::arbin_spec()));
  EXPECT_EQ(only_cell(text).size(), 3);
  EXPECT_EQ(only_cell(text, R"({"partial_cycles": "drop"})").size(), 2);
}

TEST(Curves, WhatCannotBeTrustedIsRefused) {
  const auto with = [](double time, double current) {
    return curves_text({{"time", scaled(&Point::time_s, time)},
                        {"current", scaled(&Point::current_a, current)},
                        {"voltage", scaled(&Point::voltage_v)},
                        {"discharge_capacity", scaled(&Point::discharged_ah)}});
  };
  EXPECT_THAT(refusal(with(1, 1000)), HasSubstr("--unit current=mA"));
  expect_ideal(only_cell(with(1, 1000), R"({"units": {"current": "mA"}})"));
  EXPECT_THAT(refusal(with(1 / 3600.0, 1)), HasSubstr("--unit time=h"));
  EXPECT_THAT(refusal(with(1 / 3600.0, 1), R"({"columns": {"capacity": "none"}})"),
              HasSubstr("too quick"));
  EXPECT_THAT(refusal(with(-1, 1)), HasSubstr("time runs backwards"));
  EXPECT_THAT(refusal("time,current,voltage\n0,0,3.3\n9,0,3.3\n"), HasSubstr("no whole cycle"));
  EXPECT_THAT(refusal("time,load,voltage\n0,1,3.3\n9,1,3.3\n"),
              HasSubstr("--column current=HEADER"));
}

TEST(Curves, ADischargeWithoutConstantCurrentIsOptIn) {
  std::string text = "time,current,voltage\n";
  for (int i = 0; i <= 10; ++i) text += concat(i * 360, ",", -1 - 0.1 * i, ",", 4 - 0.1 * i, "\n");
  text += "3600,0,3.2\n";
  EXPECT_THAT(refusal(text), HasSubstr("--no-require-cc"));
  EXPECT_THAT(column(only_cell(text, R"({"require_cc": false})"), "capacity_ah"), near({1.5}));
}

}  // namespace
}  // namespace batteryrul::data
