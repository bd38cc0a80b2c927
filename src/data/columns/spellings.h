#pragma once

#include <array>
#include <cstdint>
#include <string_view>

/// Every header and unit that is recognised. Headers are compared in lower case, with all but
/// letters and digits removed, and may end in a unit: "DChg. Cap.(mAh)" is "dchgcap" and "mah".
namespace batteryrul::data {

enum class Meaning : uint8_t {
  kCell,
  kCycle,
  kStep,
  kState,
  kTime,
  kDate,
  kCurrent,
  kVoltage,
  kTemperature,
  kMeanTemperature,
  kCapacity,
  kChargeCapacity,
  kSpecificCapacity,
  kEnergy,
  kResistance,
  kSoh,
  kRul,
  kCycleLife,
  kFile,
  kAge,
  kLoss,
};

enum class Dimension : uint8_t {
  kNone,
  kTime,
  kClock,
  kCurrent,
  kVoltage,
  kTemperature,
  kCharge,
  kChargePerMass,
  kEnergy,
  kResistance,
  kShare,
  kCycles,
  kAge,
};

struct Spellings {
  Meaning meaning;
  /// As the options call it.
  std::string_view name;
  Dimension dimension;
  /// The best first. * needs a unit after it, and ? needs values that bear it out.
  std::string_view headers;
};

/// In the order of Meaning.
inline constexpr std::array<Spellings, 21> kSpellings = {{
    {Meaning::kCell, "cell", Dimension::kNone,
     "cell cellid cellname cellno cellnumber cellnum cellindex cellkey batteryid battery "
     "batteryname "
     "batteryno batterynumber batid battid zelle sampleid? samplename? barcode? serialnumber? "
     "serial? unitid? deviceid? sample? channelid? channel? name? id?"},
    {Meaning::kCycle, "cycle", Dimension::kNone,
     "cycle cycleindex cyclenumber cycleno cyclenum cyclenr cycleid cycleidx cyclecount "
     "cyclecount1 "
     "cyclecounter idcycle cycles cyc cycno cycnum cyclec cyclep cyccount totalcycle totalcycles "
     "ncycle ncycles numcycles numberofcycles dischargecycle zyklus ciclo 循环号 循环序号 循环 "
     "totalofcycle cycleindex1 cyclenumber1 循环次数 循环数 圈数"},
    {Meaning::kStep, "step", Dimension::kNone,
     "stepindex step stepid stepnumber stepno stepnum stepidx stepcount stepcount1 stepindex1 ns "
     "工步号 工步序号 stepcounter schritt"},
    {Meaning::kState, "state", Dimension::kNone,
     "state? steptype? stepname? status? stepstatus? stepmode? md? mode? workmode? type? command? "
     "direction? phase? zustand? operation? step? 工步类型? 状态? 工步状态? 工步名称? 工作模式?"},
    {Meaning::kTime, "time", Dimension::kTime,
     "testtime test* totaltime cumulativetime elapsedtime timeelapsed elapsed runtime progtime "
     "testduration programtime programduration programmdauer programmzeit 测试时间 time t* seconds "
     "secs zeit relativetime "
     "reltime steptime step* timeinstep schrittdauer schrittzeit "
     "总时间 时间 相对时间 记录时间"},
    {Meaning::kDate, "date", Dimension::kClock,
     "datetime dpttime dpt realtime absolutetime abstime timestamp unixtime epochtime dateandtime "
     "systemtime date datum zeitstempel zeit 绝对时间 日期 系统时间"},
    {Meaning::kCurrent, "current", Dimension::kCurrent,
     "current curr cur i amps amp amperes mamps milliamps ibat ibatt icell strom corriente courant "
     "电流"},
    {Meaning::kVoltage, "voltage", Dimension::kVoltage,
     "voltage volts volt vol ecell eweece ewe potential v u e* mvolts millivolts vbat vbatt vcell "
     "ubat ucell spannung voltaje tension 电压"},
    {Meaning::kTemperature, "temperature", Dimension::kTemperature,
     "celltemperature celltemp batterytemperature temperature temp surfacetemperature surfacetemp "
     "auxtemperature auxtemp temperaturet surfacetemperaturet logtemp tcell tbat t* temperatur "
     "temperatura 温度 t1* temp1"},
    {Meaning::kMeanTemperature, "temperature_mean", Dimension::kTemperature,
     "temperaturemean meantemperature tavg tmean avgtemp avgtemperature averagetemperature "
     "averagetemp meantemp tempmean tempavg temperatureavg temperatureaverage avgt"},
    {Meaning::kCapacity, "capacity", Dimension::kCharge,
     "cycledischargingcapacity dischargecapacity dischargingcapacity dischargedcapacity "
     "capacityofdischarge capacitydischarge stepdischargingcapacity capd ahout mahout capacityout "
     "qout dchgcap "
     "dchgcapacity dischargecap dischcap dischcapacity dischgcap discap discapacity capdchg "
     "capdischarge capacitancedchg qdischarge qdis qdch qdchg qd ahdischarge ahdch dischargeq "
     "discharge* entladekapazität ahela 放电容量 capacity cap amphr amphrs amphours mamphr "
     "qchargedischarge q* ah mah kapazität kapazitaet capacité capacidad 容量 "
     "stepcapacity stepnetcapacity netcapacity cyclenetcapacity ahstep ahaccu ahakku qqo"},
    {Meaning::kChargeCapacity, "charge_capacity", Dimension::kCharge,
     "cyclechargingcapacity capacityofcharge capc ahin mahin capacityin* qin ahcha "
     "stepchargingcapacity "
     "chargecapacity chargingcapacity chargedcapacity capacitycharge chgcap chgcapacity chargecap "
     "capchg capcharge capacitancechg qcharge qchg qch qc ahcharge ahch chargeq charge* "
     "ladekapazität ahlad 充电容量"},
    {Meaning::kSpecificCapacity, "specific_capacity", Dimension::kChargePerMass,
     "specificdischargecapacity dischargespecificcapacity dchgspeccap rcapdchg dischargecapacity* "
     "specapd 放电比容量 qdischarge* discharge* specificcapacity speccap 比容量"},
    {Meaning::kEnergy, "energy", Dimension::kEnergy,
     "cycledischargingenergy whout energyofdischarge energyd dischargeenergy dischargingenergy "
     "energydischarge dchgenergy engydchg 放电能量 energy ener "
     "watthr mwatthr whstep whaccu whakku 能量"},
    {Meaning::kResistance, "resistance", Dimension::kResistance, "internalresistance dcir ir"},
    {Meaning::kSoh, "soh", Dimension::kShare,
     "soh stateofhealth capacityretention retention relativecapacity normalizedcapacity "
     "normalisedcapacity 容量保持率 保持率 capacity* dischargecapacity*"},
    {Meaning::kRul, "rul", Dimension::kCycles,
     "rul remainingusefullife remaininglife remainingcycles cyclesremaining cyclesleft"},
    {Meaning::kCycleLife, "cycle_life", Dimension::kCycles,
     "cyclelife endoflife eolcycle cycleeol"},
    {Meaning::kFile, "file", Dimension::kNone, "filename file"},
    {Meaning::kAge, "age", Dimension::kAge,
     "efc efcs fec fce equivalentfullcycles equivalentfullcycle fullequivalentcycles "
     "equivalentcycles ahthroughput throughput* chargethroughput* capacitythroughput* "
     "energythroughput* totalthroughput* cumulativethroughput* age* storagetime* agingtime* "
     "ageingtime* elapsedtime* testtime* time* day days week weeks month months year years"},
    // It is known by its words, in header_words.cpp.
    {Meaning::kLoss, "loss", Dimension::kShare, ""},
}};

/// A value in this unit, times `scale`, plus `offset`, is in s, A, V, °C, Ah, Wh or Ω.
struct Unit {
  Dimension dimension;
  std::string_view shown;
  std::string_view spellings;
  double scale = 1;
  double offset = 0;
};

inline constexpr std::array<Unit, 46> kUnits = {{
    {Dimension::kTime, "s",
     "s sec secs second seconds hhmmss hmmss hms hminsms hmins hhmmssms "
     "hhmmssfff dhhmmss ddhhmmss"},
    {Dimension::kTime, "ms", "ms msec millisecond milliseconds", 1e-3},
    {Dimension::kTime, "min", "min mins minute minutes", 60},
    {Dimension::kTime, "h", "h hr hrs hour hours", 3600},
    {Dimension::kTime, "days", "d day days", 86400},
    {Dimension::kClock, "s", "s second seconds utc iso"},
    {Dimension::kClock, "ms", "ms millisecond milliseconds", 1e-3},
    {Dimension::kCurrent, "A", "a amp amps ampere amperes"},
    {Dimension::kCurrent, "mA", "ma mamps milliamp milliamps milliampere milliamperes", 1e-3},
    {Dimension::kCurrent, "µA", "ua microamp microamps microampere", 1e-6},
    {Dimension::kCurrent, "kA", "ka", 1e3},
    {Dimension::kVoltage, "V", "v volt volts"},
    {Dimension::kVoltage, "mV", "mv mvolts millivolt millivolts", 1e-3},
    {Dimension::kVoltage, "µV", "uv", 1e-6},
    {Dimension::kTemperature, "°C",
     "c degc oc celsius degreec degreesc degreecelsius degreescelsius"},
    {Dimension::kTemperature, "K", "k kelvin", 1, -273.15},
    {Dimension::kTemperature, "°F", "f degf fahrenheit", 5.0 / 9, -160.0 / 9},
    {Dimension::kCharge, "Ah",
     "ah ahr ahin ahout amphr amphrs amphour amphours amperehour amperehours"},
    {Dimension::kCharge, "mAh",
     "mah mahr mahin mahout mamphr milliamphour milliamphours milliamperehour", 1e-3},
    {Dimension::kCharge, "µAh", "uah", 1e-6},
    {Dimension::kCharge, "A·s", "as c coulomb coulombs", 1.0 / 3600},
    {Dimension::kChargePerMass, "mAh/g", "mahg mahg1 mahperg mahpergram ahkg ahkg1 ahg ahg1"},
    {Dimension::kChargePerMass, "mAh/cm²", "mahcm2 mahpercm2 uahcm2 ahcm2 ahm2 mahcm3"},
    {Dimension::kEnergy, "Wh", "wh whr watthr watthour watthours"},
    {Dimension::kEnergy, "mWh", "mwh mwhr mwatthr", 1e-3},
    {Dimension::kEnergy, "kWh", "kwh", 1e3},
    {Dimension::kEnergy, "J", "j joule joules", 1.0 / 3600},
    {Dimension::kResistance, "Ω", "ohm ohms o"},
    {Dimension::kResistance, "mΩ", "mohm mohms mo milliohm", 1e-3},
    {Dimension::kShare, "%", "percent pct percentage", 1e-2},
    {Dimension::kShare, "fraction", "fraction ratio"},
    {Dimension::kCycles, "cycles", "cycles cycle"},
    // An age is kept in its own unit.
    {Dimension::kAge, "EFC",
     "efc efcs fec fce equivalentfullcycles equivalentfullcycle fullequivalentcycles "
     "equivalentcycles"},
    {Dimension::kAge, "Ah", "ah ahthroughput"},
    {Dimension::kAge, "kAh", "kah"},
    {Dimension::kAge, "Wh", "wh"},
    {Dimension::kAge, "kWh", "kwh"},
    {Dimension::kAge, "hours", "h hr hrs hour hours stunden heures"},
    {Dimension::kAge, "days", "d day days tag tage jour jours dias días giorni"},
    {Dimension::kAge, "weeks", "wk wks week weeks woche wochen semaine semaines"},
    {Dimension::kAge, "months", "month months monat monate mois"},
    {Dimension::kAge, "years", "yr yrs year years jahr jahre"},
    {Dimension::kAge, "km", "km kilometres kilometers"},
    {Dimension::kAge, "miles", "mi mile miles"},
    {Dimension::kAge, "km", "kkm tkm", 1e3},
    {Dimension::kAge, "miles", "kmi kmiles", 1e3},
}};

}  // namespace batteryrul::data
