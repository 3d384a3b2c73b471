"use strict";
// The SEIRD under a policy, step for step as in modelcore/scenarios/stepping.py.

// A policy has locked(day), or the thresholds on and off; and compliance(day) and transmission, or null and 1.
function project(model, policy) {
  const { draws, days, sigma, p, delta, population } = model;
  const count = draws.S.length;
  const h = 1 / model.steps;
  const column = () => new Float64Array(count);
  const active = Array.from({ length: days + 1 }, column);
  const totals = { peak_active: column(), cases: column(), deaths: column(), lockdown_days: column() };
  const lockedShare = new Float64Array(days);
  const [y, trial, slope, sum] = [0, 0, 0, 0].map(() => new Float64Array(6)); // S, E, I, R, deaths, cases

  function rk4Step(beta, gamma, mu) {
    trial.set(y);
    sum.fill(0);
    for (let stage = 0; stage < 4; stage++) {
      const infections = (beta / population) * trial[0] * (trial[2] + p * trial[1]);
      slope[0] = delta * trial[3] - infections;
      slope[1] = infections - sigma * trial[1];
      slope[2] = sigma * trial[1] - (gamma + mu) * trial[2];
      slope[3] = gamma * trial[2] - delta * trial[3];
      slope[4] = mu * trial[2];
      slope[5] = sigma * trial[1];
      for (let i = 0; i < 6; i++) {
        sum[i] += (stage % 3 ? 2 : 1) * slope[i];
        trial[i] = y[i] + (stage < 2 ? h / 2 : h) * slope[i];
      }
    }
    for (let i = 0; i < 6; i++) y[i] += (h / 6) * sum[i];
  }

  for (let draw = 0; draw < count; draw++) {
    y.set([draws.S[draw], draws.E[draw], draws.I[draw], draws.R[draw], 0, 0]);
    let now = (active[0][draw] = totals.peak_active[draw] = model.active);
    let locked = false;
    for (let day = 0; day < days; day++) {
      locked = policy.on ? now >= (locked ? policy.off : policy.on) : policy.locked(day);
      const compliance = policy.compliance(day);
      let factor = policy.transmission;
      if (locked) factor *= 1 - draws.cut[draw];
      else if (compliance !== null) factor *= (1 - compliance) / (1 - model.complianceNow);
      const beta = Math.min(draws.beta[draw] * factor, model.highestBeta);
      const before = y[5];
      for (let step = 0; step < model.steps; step++) rk4Step(beta, draws.gamma[draw], draws.mu[draw]);
      active[day + 1][draw] = now = now * model.kept + y[5] - before;
      totals.peak_active[draw] = Math.max(totals.peak_active[draw], now);
      totals.lockdown_days[draw] += locked;
      lockedShare[day] += locked / count;
    }
    totals.deaths[draw] = y[4];
    totals.cases[draw] = y[5];
  }
  const over = totals.peak_active.filter((peak) => peak > model.capacity).length / count;
  const ranges = Object.entries(totals).map(([name, values]) => [name, rangeOf(values)]);
  return { band: active.map(rangeOf), lockedShare, chance_over_capacity: over, ...Object.fromEntries(ranges) };
}

// The 5%, 50% and 95% quantiles, interpolated as NumPy does. It sorts its argument.
function rangeOf(values) {
  values.sort();
  return [0.05, 0.5, 0.95].map((level) => {
    const place = level * (values.length - 1);
    const below = Math.floor(place);
    return values[below] + (place - below) * (values[Math.ceil(place)] - values[below]);
  });
}
