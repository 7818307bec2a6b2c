-- marks: since-5.1 perigee
local process = require "perigee.process"
local time = require "perigee.time"

case("now is os.time with a fraction", function()
  local before, now, after = os.time(), time.now(), os.time()
  check(before <= now and now < after + 2)
  equal(now, now + 0.0)
end)

case("sleep lasts at least as long as asked", function()
  local start = time.monotonic()
  values(time.sleep(0.12)).are()
  check(time.monotonic() - start >= 0.12)
  time.sleep(-1)
  fails(function() time.sleep(0 / 0) end, "bad argument #1 to 'sleep' (seconds expected, got NaN)")
end)

case("format writes UTC, with as much of the fraction as there is", function()
  equal(time.format(0), "1970-01-01T00:00:00Z")
  equal(time.format(1709210096.25), "2024-02-29T12:34:56.250Z")
  equal(time.format(1709210096.000001), "2024-02-29T12:34:56.000001Z")
  equal(time.format(-0.5), "1969-12-31T23:59:59.500Z")
  equal(time.format(59.9999999), "1970-01-01T00:01:00Z")
  matches(time.format(), "^2%d%d%d%-%d%d%-%d%dT")
end)

case("format takes a number of digits and an offset", function()
  equal(time.format(59.987, { digits = 0 }), "1970-01-01T00:00:59Z")
  equal(time.format(1, { digits = 2, offset = -12600 }), "1969-12-31T20:30:01.00-03:30")
  matches(error_of(time.format, 0, { offset = 30 }), "option 'offset' must be")
  matches(error_of(time.format, 0, { offset = math.mininteger or -2 ^ 63 }), "option 'offset' must be")
  matches(error_of(time.format, 0, { digits = 2.5 }), "option 'digits' must be an integer from 0 to 6")
  matches(error_of(time.format, 0, { digits = 7 }), "option 'digits' must be an integer from 0 to 6")
end)

case("the years go from 0000 to 9999", function()
  values(time.format(-62167219200), time.format(253402300799)).are("0000-01-01T00:00:00Z", "9999-12-31T23:59:59Z")
  for _, outside in ipairs { -62167219201, 253402300800, math.huge, math.mininteger } do
    matches(error_of(time.format, outside), "time outside the years 0000 to 9999")
  end
end)

case("format agrees with os.date, and parse undoes it", "posix", function()
  for seconds = -30000000000, 250000000000, 1234567891 do
    equal(time.format(seconds), os.date("!%Y-%m-%dT%H:%M:%SZ", seconds))
    equal(time.parse(time.format(seconds, { offset = 20700 })), seconds)
  end
end)

case("parse takes the basic and the extended format, and ordinal and week dates", function()
  for _, text in ipairs { "2024-02-29T12:34:56Z", "2024-02-29t12:34:56z", "2024-02-29 13:34:56+01:00",
    "20240229T123456Z", "2024-02-29T09:04:56-0330", "2024-02-29T14:34:56+02", "2024-060T12:34:56Z",
    "2024-W09-4T12:34:56Z", "2024W094T123456Z", "2024-02-29T12:34:56.000Z" } do
    values(time.parse(text)).are(1709210096)
  end
  values(time.parse "1970-01-01T00:00:01,5Z", time.parse "1970-01-01T00:00:00.2500000000009Z").are(1.5, 0.25)
  values(time.parse "1970-01-01T01:02Z", time.parse "1970-01-01T01Z", time.parse "1970-01-01T24:00Z")
    .are(3720, 3600, 86400)
  equal(time.parse "2016-12-31T23:59:60Z", time.parse "2017-01-01T00:00:00Z")
  equal(time.parse "2020-W53-5T00Z", time.parse "2021-01-01T00Z")
end)

case("parse gives nil and a message for anything else", function()
  for _, text in ipairs { "", "2024", "2023-02-29", "2024-13-01", "2024-1-1", "2024-0229", "2023-366", "2021-W53-1",
    "2024-02-29T", "2024-02-29T25:00Z", "2024-02-29T24:00:01Z", "2024-02-29T12:60Z", "2024-02-29T12:00:00.Z",
    "2024-02-29T12:00+24:00", "2024-02-29T12:00Z ", "2024-02-29Z", "2024-02-29\0" } do
    values(time.parse(text)).are(nil, "'" .. text .. "' is not a date or time in ISO 8601")
  end
end)

case("a text without an offset is in local time, and format can write that", "posix", function()
  local zone = os.getenv "TZ"
  process.set_env("TZ", "CET-1CEST,M3.5.0,M10.5.0/3")
  equal(time.parse "2024-01-01", time.parse "2023-12-31T23:00Z")
  equal(time.parse "2024-07-01T12:00", time.parse "2024-07-01T10:00Z")
  equal(time.format(time.parse "2024-07-01T10:00Z", { offset = "local" }), "2024-07-01T12:00:00+02:00")
  process.set_env("TZ", zone)
end)
