// Made-up warnings in the Weather Service's style. `said` is what an announcer would read, model-labelled from `written`
// and not from the product's output.

/** The voice was chosen on these. */
export const FOR_CHOOSING = [
  {
    written: `FFWBOI

The National Weather Service in Boise has issued a

* Flash Flood Warning for...
Northern Ada County in southwestern Idaho...

* Until 615 PM MDT.

* At 312 PM MDT, Doppler radar indicated thunderstorms producing heavy
rain across the warned area. Between 1 and 2 inches of rain have fallen.

HAZARD...Flash flooding caused by thunderstorms.

IMPACT...Flooding of small creeks and streams, urban areas, highways,
streets and underpasses.

Turn around, don't drown when encountering flooded roads. Most flood
deaths occur in vehicles.`,
    said: `The National Weather Service in Boise has issued a flash flood warning for northern Ada County in southwestern
      Idaho until six fifteen P M Mountain Daylight Time. At three twelve P M Mountain Daylight Time, Doppler radar
      indicated thunderstorms producing heavy rain across the warned area. Between one and two inches of rain have
      fallen. Hazard: flash flooding caused by thunderstorms. Impact: flooding of small creeks and streams, urban areas,
      highways, streets and underpasses. Turn around, don't drown when encountering flooded roads. Most flood deaths
      occur in vehicles.`,
  },
  {
    written: `* At 1059 PM EDT, a severe thunderstorm capable of producing a tornado was
located 13 miles NE of Greenville, moving east at 45 mph.

TAKE COVER NOW! Move to a basement or an interior room on the lowest
floor of a sturdy building. Avoid windows. Call 911 to report injuries.`,
    said: `At ten fifty nine P M Eastern Daylight Time, a severe thunderstorm capable of producing a tornado was located
      thirteen miles northeast of Greenville, moving east at forty five miles per hour. Take cover now! Move to a basement
      or an interior room on the lowest floor of a sturdy building. Avoid windows. Call nine one one to report injuries.`,
  },
];

/** Nothing may be tuned on these. Whoever mends a rule because of one must replace it. */
export const HELD_OUT = [
  {
    written: `SVRTOP

The National Weather Service in Topeka has issued a

* Severe Thunderstorm Warning for...
Southern Riley County in northeastern Kansas...
Western Wabaunsee County in east central Kansas...

* Until 745 PM CDT.

* At 702 PM CDT, a severe thunderstorm was located near Ogden, or 7
miles southwest of Manhattan, moving east at 30 mph.

HAZARD...70 mph wind gusts and golf ball size hail.

SOURCE...Trained weather spotters.

IMPACT...People and animals outdoors will be injured. Expect hail
damage to roofs, siding, windows, and vehicles.

This includes I-70 between mile markers 303 and 328.

For your protection move to an interior room on the lowest floor of a
building.

&&`,
    said: `The National Weather Service in Topeka has issued a severe thunderstorm warning for southern Riley County in
      northeastern Kansas, western Wabaunsee County in east central Kansas, until seven forty five P M Central Daylight
      Time. At seven oh two P M Central Daylight Time, a severe thunderstorm was located near Ogden, or seven miles
      southwest of Manhattan, moving east at thirty miles per hour. Hazard: seventy mile per hour wind gusts and golf
      ball size hail. Source: trained weather spotters. Impact: people and animals outdoors will be injured. Expect hail
      damage to roofs, siding, windows, and vehicles. This includes Interstate seventy between mile markers three oh
      three and three twenty eight. For your protection move to an interior room on the lowest floor of a building.`,
  },
  {
    written: `SQWCTP

The National Weather Service in State College has issued a

* Snow Squall Warning for...
Clearfield County in central Pennsylvania...

* Until 1045 AM EST.

* At 958 AM EST, a dangerous snow squall was located along a line
from DuBois to near Punxsutawney, moving southeast at 35 mph.

HAZARD...Whiteout conditions in heavy snow and blowing snow. Wind
gusts up to 45 mph.

IMPACT...Travel will become difficult and potentially dangerous
within minutes.

Slow Down! Rapid changes in visibility and road conditions are
expected. Be alert for sudden whiteout conditions. Dial 511 for the
latest road information.`,
    said: `The National Weather Service in State College has issued a snow squall warning for Clearfield County in central
      Pennsylvania until ten forty five A M Eastern Standard Time. At nine fifty eight A M Eastern Standard Time, a
      dangerous snow squall was located along a line from DuBois to near Punxsutawney, moving southeast at thirty five
      miles per hour. Hazard: whiteout conditions in heavy snow and blowing snow. Wind gusts up to forty five miles per
      hour. Impact: travel will become difficult and potentially dangerous within minutes. Slow down! Rapid changes in
      visibility and road conditions are expected. Be alert for sudden whiteout conditions. Dial five one one for the
      latest road information.`,
  },
  {
    written: `DSWPSR

The National Weather Service in Phoenix has issued a

* Dust Storm Warning for...
Pinal County in south central Arizona...

* Until 530 PM MST.

* At 441 PM MST, a wall of dust was near Casa Grande, moving north at
25 mph.

HAZARD...Less than a quarter mile visibility with damaging wind in
excess of 60 mph.

SOURCE...Law enforcement.

* This includes the following highways...
Interstate 10 between mile markers 175 and 210.
US 60 near Gold Canyon.

Dust storms lead to dangerous driving conditions. If you cannot avoid
one, pull off the road as far as possible, turn off your lights and keep
your foot off the brake. PULL ASIDE STAY ALIVE!`,
    said: `The National Weather Service in Phoenix has issued a dust storm warning for Pinal County in south central Arizona
      until five thirty P M Mountain Standard Time. At four forty one P M Mountain Standard Time, a wall of dust was near
      Casa Grande, moving north at twenty five miles per hour. Hazard: less than a quarter mile visibility with damaging
      wind in excess of sixty miles per hour. Source: law enforcement. This includes the following highways: Interstate
      ten between mile markers one seventy five and two ten. U S sixty near Gold Canyon. Dust storms lead to dangerous
      driving conditions. If you cannot avoid one, pull off the road as far as possible, turn off your lights and keep
      your foot off the brake. Pull aside, stay alive!`,
  },
  {
    written: `SMWTBW

The National Weather Service in Ruskin has issued a

* Special Marine Warning for...
Coastal waters from Englewood to Tarpon Springs FL out 20 NM...

* Until 200 PM EDT.

* At 1253 PM EDT, a strong thunderstorm was located 8 nm west of St.
Pete Beach, moving northeast at 15 knots.

HAZARD...Waterspouts and wind gusts 34 knots or greater.

IMPACT...Small craft could be damaged in briefly higher winds and
suddenly higher waves.

Move to safe harbor immediately. Make sure all on board are wearing
life jackets. Report severe weather to the Coast Guard or the National
Weather Service.`,
    said: `The National Weather Service in Ruskin has issued a special marine warning for coastal waters from Englewood to
      Tarpon Springs, Florida, out twenty nautical miles, until two P M Eastern Daylight Time. At twelve fifty three P M
      Eastern Daylight Time, a strong thunderstorm was located eight nautical miles west of Saint Pete Beach, moving
      northeast at fifteen knots. Hazard: waterspouts and wind gusts thirty four knots or greater. Impact: small craft
      could be damaged in briefly higher winds and suddenly higher waves. Move to safe harbor immediately. Make sure all
      on board are wearing life jackets. Report severe weather to the Coast Guard or the National Weather Service.`,
  },
  {
    written: `FLWLSX

...The National Weather Service in St Louis MO has issued a Flood
Warning for the Meramec River near Eureka...

* WHAT...Major flooding is forecast.

* WHEN...From Tuesday evening until further notice.

* IMPACTS...At 31.0 feet, water enters homes and businesses along Hwy 109.

* ADDITIONAL DETAILS...
- At 8:30 AM CST Monday the stage was 14.6 feet.
- Forecast...The river is expected to rise to a crest of 32.5 feet early
Thursday morning.

Motorists should not attempt to drive around barricades. Additional
information is available at www.weather.gov/lsx.

$$`,
    said: `The National Weather Service in Saint Louis, Missouri has issued a flood warning for the Meramec River near
      Eureka. What: major flooding is forecast. When: from Tuesday evening until further notice. Impacts: at thirty one
      feet, water enters homes and businesses along Highway one oh nine. Additional details: at eight thirty A M Central
      Standard Time Monday the stage was fourteen point six feet. Forecast: the river is expected to rise to a crest of
      thirty two point five feet early Thursday morning. Motorists should not attempt to drive around barricades.
      Additional information is available at weather dot gov slash L S X.`,
  },
  {
    written: `EWWLCH

THE NATIONAL WEATHER SERVICE IN LAKE CHARLES HAS ISSUED AN

* EXTREME WIND WARNING FOR...
CAMERON PARISH IN SOUTHWESTERN LOUISIANA...

* UNTIL 100 AM CDT.

* AT 1040 PM CDT...RADAR INDICATED EXTREME WINDS ASSOCIATED WITH THE
EYEWALL OF THE HURRICANE WERE MOVING ONSHORE 20 MILES SOUTH OF CREOLE.
THIS IS AN EXTREMELY DANGEROUS AND LIFE-THREATENING SITUATION!

WIDESPREAD DESTRUCTIVE WINDS OF 115 TO 150 MPH WILL PRODUCE SWATHS OF
TORNADO-LIKE DAMAGE. TREAT THESE IMMINENT EXTREME WINDS AS IF A TORNADO
WAS APPROACHING AND MOVE IMMEDIATELY TO THE SAFE ROOM IN YOUR SHELTER.
TAKE ACTION NOW TO PROTECT YOUR LIFE!`,
    said: `The National Weather Service in Lake Charles has issued an extreme wind warning for Cameron Parish in
      southwestern Louisiana until one A M Central Daylight Time. At ten forty P M Central Daylight Time, radar indicated
      extreme winds associated with the eyewall of the hurricane were moving onshore twenty miles south of Creole. This
      is an extremely dangerous and life threatening situation! Widespread destructive winds of one hundred fifteen to
      one hundred fifty miles per hour will produce swaths of tornado like damage. Treat these imminent extreme winds as
      if a tornado was approaching and move immediately to the safe room in your shelter. Take action now to protect your
      life!`,
  },
];
