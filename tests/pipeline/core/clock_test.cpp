#include "kdt/clock.h"

#include <catch2/catch.hpp>

#include "kdt/error.h"

using kdt::ClockTime;

TEST_CASE("clock times are read as they are written") {
  for (const char* text : {"2024-02-29T23:59:30", "29.02.2024 23:59:30", "2024/02/29 23:59:30.4",
                           "20240229T235930Z", "2024-02-29 23:59:30+02:00"}) {
    CHECK(ClockTime::parse(text).after(31).text() == "2024-03-01 00:00:01");
  }
  for (const char* iso : {"2024-05-01T08:30:00.250+02:00", "2024-05-01T08:30:00Z", "08:30:00"})
    CHECK(ClockTime::parse(iso).iso_text() == iso);
  CHECK(ClockTime::parse("8:30").after(5).text() == "08:30:05");
  CHECK(ClockTime::parse("1970-01-02 00:01Z").seconds == 86'460);
  for (const char* wrong :
       {"", "01/02/2024 08:00", "2023-02-29 08:00", "24:00", "8:30 pm", "2024-05-01", "2024",
        "8:61", "0861", "2024-05-01 24:10", "08:30:61", "08:30+02:61", "08:30+24", "08:30+",
        "08:30--1", "8:30:55555555555555555555555", "1.5.24 08:30"}) {
    INFO(wrong);
    CHECK_THROWS_AS(ClockTime::parse(wrong), kdt::UsageError);
  }
}

// The seconds are GNU date's: date -d 2018-08-01T05:00:00Z +%s.
TEST_CASE("every spelling of an offset gives the same moment, and keeps the site's clock") {
  for (const char* zone : {"+02:00", "+0200", "+02", "+2", " +02:00", " UTC+02:00"}) {
    INFO(zone);
    const ClockTime time = ClockTime::parse(std::string("2018-08-01 07:00:00") + zone);
    CHECK(time.utc_s() == 1533099600);
    CHECK(time.text() == "2018-08-01 07:00:00");
    CHECK(time.zone_text() == "UTC+02:00");
  }
  CHECK(ClockTime::parse("2018-08-01T01:30-03:30").utc_s() == 1533099600);
  CHECK(ClockTime::parse("2018-08-01T04:30-00:30").utc_s() == 1533099600);
  CHECK(ClockTime::parse("20180801_0500 UTC").utc_s() == 1533099600);
}

TEST_CASE("a simulator's time of day may run past midnight") {
  CHECK(ClockTime::try_parse("25:00:01,5").value_or(ClockTime()).seconds == 90'001.5);
}
