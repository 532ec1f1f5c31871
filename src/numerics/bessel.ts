// The modified Bessel function of the second kind.

/**
 * log K_nu(x) for nu >= 0 and x > 0, and the ratio K_(nu - 1)(x) / K_nu(x).
 *
 * Two orders below 1 come from the integral of exp(-x cosh t) cosh(order t) over t > 0. The integrand is analytic and
 * decays doubly exponentially, so the trapezoid rule reaches full precision in some tens of nodes. The recurrence in
 * the order, which is stable upwards, does the rest.
 */
export function logBesselK(nu: number, x: number): { log: number; ratioBelow: number } {
  const steps = Math.floor(nu);
  const order = nu - steps;
  // For large x the integrand is a Gaussian of width 1 / sqrt(x), which the step has to resolve.
  const step = Math.min(0.22, 0.6 / Math.sqrt(x));
  const halfGrowth = Math.exp(step / 2);
  const orderGrowth = Math.exp(order * step);
  let atOrder = 0.5;
  let belowOrder = 0.5;
  let half = 1;
  let power = 1;
  let term: number;
  do {
    half *= halfGrowth;
    power *= orderGrowth;
    // cosh t - 1 = 2 sinh(t / 2)^2
    const weight = Math.exp(-x * (half - 1 / half) ** 2 / 2) / 2;
    const other = half * half / power;
    atOrder += weight * (power + 1 / power);
    belowOrder += weight * (other + 1 / other);
    term = weight * half * half;
  } while (term > 1e-17);
  let log = Math.log(atOrder * step) - x;
  let ratioBelow = belowOrder / atOrder;
  for (let k = 0; k < steps; k++) {
    const growth = ratioBelow + 2 * (order + k) / x;
    log += Math.log(growth);
    ratioBelow = 1 / growth;
  }
  return { log, ratioBelow };
}
