// The gamma function and the normal distribution.

const LOG_ROOT_TWO_PI = 0.5 * Math.log(2 * Math.PI);

/** log Gamma(x) for x > 0: Stirling's series, after the recurrence has moved x to 15 or more. */
export function logGamma(x: number): number {
  let product = 1;
  for (; x < 15; x++) product *= x;
  const r = 1 / (x * x);
  const series = (1 / 12 - r * (1 / 360 - r * (1 / 1260 - r * (1 / 1680 - r / 1188)))) / x;
  return (x - 0.5) * Math.log(x) - x + LOG_ROOT_TWO_PI + series - Math.log(product);
}

/** The logarithm of the standard normal density. */
export function logNormalDensity(z: number): number {
  return -z * z / 2 - LOG_ROOT_TWO_PI;
}

/** The standard normal density. */
export function normalDensity(z: number): number {
  return Math.exp(logNormalDensity(z));
}

/** For x >= 2, the F in Laplace's continued fraction for the density over the tail, x + 1 / F. */
function innerFraction(x: number): number {
  let fraction = x;
  for (let k = Math.ceil(12 + 420 / (x * x)); k > 1; k--) fraction = x + k / fraction;
  return fraction;
}

/** The standard normal distribution function, with full relative accuracy in the lower tail. */
export function normalCdf(z: number): number {
  const size = Math.abs(z);
  if (size < 2) {
    let term = z;
    let total = z;
    for (let k = 3; Math.abs(term) > 1e-18 * size; k += 2) total += term *= z * z / k;
    return 0.5 + total * normalDensity(z);
  }
  const tail = normalDensity(z) / (size + 1 / innerFraction(size));
  return z < 0 ? tail : 1 - tail;
}

/** The logarithm of {@linkcode normalCdf}, which does not underflow. */
export function logNormalCdf(z: number): number {
  return z > -2 ? Math.log(normalCdf(z)) : logNormalDensity(z) - Math.log(1 / innerFraction(-z) - z);
}

/** The logarithm of E[max(0, z - Z)] = z Phi(z) + phi(z), with no cancellation in the lower tail. */
export function logNormalExcess(z: number): number {
  if (z > -2) return Math.log(z * normalCdf(z) + normalDensity(z));
  return logNormalDensity(z) - Math.log(1 - z * innerFraction(-z));
}

// The coefficients of the three rational approximations in Wichura (1988), highest power first.
// deno-fmt-ignore
const RATIONALS = [
  [
    [2509.0809287301226727, 33430.575583588128105, 67265.770927008700853, 45921.953931549871457,
      13731.693765509461125, 1971.5909503065514427, 133.14166789178437745, 3.387132872796366608],
    [5226.495278852545925, 28729.085735721942674, 39307.89580009271061, 21213.794301586595867,
      5394.1960214247511077, 687.1870074920579083, 42.313330701600911252, 1],
  ],
  [
    [7.7454501427834140764e-4, 0.0227238449892691845833, 0.24178072517745061177, 1.27045825245236838258,
      3.64784832476320460504, 5.7694972214606914055, 4.6303378461565452959, 1.42343711074968357734],
    [1.05075007164441684324e-9, 5.475938084995344946e-4, 0.0151986665636164571966, 0.14810397642748007459,
      0.68976733498510000455, 1.6763848301838038494, 2.05319162663775882187, 1],
  ],
  [
    [2.01033439929228813265e-7, 2.71155556874348757815e-5, 0.0012426609473880784386, 0.026532189526576123093,
      0.29656057182850489123, 1.7848265399172913358, 5.4637849111641143699, 6.6579046435011037772],
    [2.04426310338993978564e-15, 1.4215117583164458887e-7, 1.8463183175100546818e-5, 7.868691311456132591e-4,
      0.0148753612908506148525, 0.13692988092273580531, 0.59983220655588793769, 1],
  ],
];

function rational(piece: number, x: number): number {
  const above = RATIONALS[piece][0];
  const below = RATIONALS[piece][1];
  let numerator = 0;
  let denominator = 0;
  for (let k = 0; k < 8; k++) {
    numerator = numerator * x + above[k];
    denominator = denominator * x + below[k];
  }
  return numerator / denominator;
}

/** The inverse of {@linkcode normalCdf}. */
export function normalQuantile(p: number): number {
  const q = p - 0.5;
  if (Math.abs(q) <= 0.425) return q * rational(0, 0.180625 - q * q);
  const r = Math.sqrt(-Math.log(q < 0 ? p : 1 - p));
  return Math.sign(q) * (r === Infinity ? r : r <= 5 ? rational(1, r - 1.6) : rational(2, r - 5));
}
