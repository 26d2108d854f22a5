/* exported faultOfPlaces, metresFrom, placeFrom */

// Between places, as latitude and longitude in WGS84 degrees, and metres east and north on the
// plane that touches the Earth at an origin. This is kdt's TangentPlane.

const EQUATORIAL_RADIUS_M = 6378137;
const ECCENTRICITY_SQUARED = (2 - 1 / 298.257223563) / 298.257223563;
const FARTHEST_PLACE_M = 5000;

const cosAndSin = (degrees) => [Math.cos((degrees * Math.PI) / 180), Math.sin((degrees * Math.PI) / 180)];

function fromEarthCentre([latitude, longitude]) {
  const [[cosLat, sinLat], [cosLon, sinLon]] = [cosAndSin(latitude), cosAndSin(longitude)];
  const radius = EQUATORIAL_RADIUS_M / Math.sqrt(1 - ECCENTRICITY_SQUARED * sinLat * sinLat);
  return [radius * cosLat * cosLon, radius * cosLat * sinLon, radius * (1 - ECCENTRICITY_SQUARED) * sinLat];
}

function offsetInSpace(origin, place) {
  const start = fromEarthCentre(origin);
  return fromEarthCentre(place).map((value, axis) => value - start[axis]);
}

/** @type {(origin: Pair, place: Pair) => Pair} */
function metresFrom(origin, place) {
  const [[cosLat, sinLat], [cosLon, sinLon]] = origin.map(cosAndSin);
  const [x, y, z] = offsetInSpace(origin, place);
  return [cosLon * y - sinLon * x, cosLat * z - sinLat * (cosLon * x + sinLon * y)];
}

/** @type {(origin: Pair, metres: Pair) => Pair} */
function placeFrom(origin, metres) {
  const metresPerDegree = (EQUATORIAL_RADIUS_M * Math.PI) / 180;
  let [latitude, longitude] = origin;
  // A sphere is right to 1%, so each round gains two digits.
  for (let round = 0; round < 8; round++) {
    const [east, north] = minus(metres, metresFrom(origin, [latitude, longitude]));
    longitude += east / (metresPerDegree * cosAndSin(latitude)[0]);
    latitude += north / metresPerDegree;
  }
  return [latitude, longitude - 360 * Math.round(longitude / 360)];
}

/** @type {(places: Pair[]) => string} Empty if they can be the points of one junction. */
function faultOfPlaces(places) {
  for (const [index, place] of places.entries()) {
    if (Math.abs(place[0]) > 90 || Math.abs(place[1]) > 180) {
      return `point ${index + 1}: ${place.join(", ")} is not a latitude and a longitude in degrees`;
    }
    if (Math.hypot(...offsetInSpace(places[0], place)) > FARTHEST_PLACE_M) {
      return `point ${index + 1} is more than 5 km from point 1; check both for a wrong digit, or a latitude and longitude that have changed places`;
    }
  }
  return "";
}
