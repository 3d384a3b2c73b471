"use strict";
// The SEIRD under a policy, step for step as in modelcore/scenarios/stepping.py.

// Moves the state y on by one step. It sums the flows between compartments, and allocates nothing.
function rk4Step(y, model, beta, gamma, mu) {
  const { sigma, p, delta } = model;
  const h = 1 / model.steps;
  const contact = beta / model.population;
  let { S, E, I, R } = y;
  let infected = 0, fallenIll = 0, illDays = 0, waned = 0;
  for (let stage = 0; stage < 4; stage++) {
    const weight = stage === 0 || stage === 3 ? h / 6 : h / 3;
    const reach = stage < 2 ? h / 2 : h;
    const infections = contact * S * (I + p * E), onsets = sigma * E, waning = delta * R;
    infected += weight * infections;
    fallenIll += weight * onsets;
    illDays += weight * I;
    waned += weight * waning;
    S = y.S + reach * (waning - infections);
    E = y.E + reach * (infections - onsets);
    R = y.R + reach * (gamma * I - waning);
    I = y.I + reach * (onsets - (gamma + mu) * I);
  }
  y.S += waned - infected;
  y.E += infected - fallenIll;
  y.I += fallenIll - (gamma + mu) * illDays;
  y.R += gamma * illDays - waned;
  y.deaths += mu * illDays;
  y.cases += fallenIll;
}

// A policy has locked(day), or the thresholds on and off; and compliance(day) and transmission, or null and 1.
function project(model, policy) {
  const { draws, days } = model;
  const count = draws.S.length;
  const column = () => new Float64Array(count);
  const active = Array.from({ length: days + 1 }, column);
  const totals = { peak_active: column(), cases: column(), deaths: column(), lockdown_days: column() };
  const lockedShare = new Float64Array(days);

  for (let draw = 0; draw < count; draw++) {
    const [gamma, mu] = [draws.gamma[draw], draws.mu[draw]];
    const y = { S: draws.S[draw], E: draws.E[draw], I: draws.I[draw], R: draws.R[draw], deaths: 0, cases: 0 };
    let now = (active[0][draw] = totals.peak_active[draw] = model.active);
    let locked = false;
    for (let day = 0; day < days; day++) {
      locked = policy.on ? now >= (locked ? policy.off : policy.on) : policy.locked(day);
      const compliance = policy.compliance(day);
      let factor = policy.transmission;
      if (locked) factor *= 1 - draws.cut[draw];
      else if (compliance !== null) factor *= (1 - compliance) / (1 - model.complianceNow);
      const beta = Math.min(draws.beta[draw] * factor, model.highestBeta);
      const before = y.cases;
      for (let step = 0; step < model.steps; step++) rk4Step(y, model, beta, gamma, mu);
      active[day + 1][draw] = now = now * model.kept + y.cases - before;
      totals.peak_active[draw] = Math.max(totals.peak_active[draw], now);
      totals.lockdown_days[draw] += locked;
      lockedShare[day] += locked / count;
    }
    totals.deaths[draw] = y.deaths;
    totals.cases[draw] = y.cases;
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
