# The Iowa State EAS Plan. Check it against the edition in force.
# Copy this file to make a plan of your own, and name the copy in station.plan. docs/plans.md explains the keys.
# "reading: true" marks a rule as suggested: the plan itself does not say what to do.
version: 1
edition: 1996, as amended
area: Iowa
relay:
  rmt_within: 15m
  rmt_after_sign_on: 15m
tests:
  weekly: { hours: 08:30-sunset }
  monthly: { days: first wednesday, odd_months: 08:54-08:59, even_months: 02:50-02:59 }
rules:
  # STA, LAA, IPW and NCW are the plan's own codes. It also lists EAT, which is retired and only logged.
  - { events: [TOR, NUW, STA, LAA, IPW, NCW], action: auto }
  - { events: [FFW, CEM], action: timed, hold: 5m }
  - { events: [RMT], action: timed, hold: 15m }
  - { events: [DMO], action: log, reading: true }
  # NIC and any other.
  - { action: manual }
