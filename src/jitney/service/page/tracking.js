// The phone's position, for as long as the driver's page is in front.

const FRESH_MS = 30_000;
const ROUGHEST_METERS = 500;
const NONE = "The dispatcher cannot see your car";
let last = null;
let awake = null;

// Resolves to `{lat, lon}`, or rejects with what the driver can do about it.
export function locate() {
  keepScreenOn();
  return new Promise((resolve, reject) => {
    const fail = (why) => reject(new Error(`${NONE}: ${why}.`));
    if (!isSecureContext) return fail("a phone gives its location only to an https address");
    navigator.geolocation.getCurrentPosition(
      ({ coords }) => {
        if (coords.accuracy > ROUGHEST_METERS) return fail("turn on precise location");
        last = { place: { lat: coords.latitude, lon: coords.longitude }, time: Date.now() };
        resolve(last.place);
      },
      (error) => fail(error.code === error.PERMISSION_DENIED ? "allow this page to use your location" : "the phone cannot find its location"),
      { enableHighAccuracy: true, maximumAge: 2000, timeout: 20_000 },
    );
  });
}

// Where the car is, if that is known. A report does not wait for it.
export const whereabouts = () => (last && Date.now() - last.time < FRESH_MS ? last.place : {});

async function keepScreenOn() {
  if (!awake || awake.released) awake = await navigator.wakeLock?.request("screen").catch(() => null);
}
