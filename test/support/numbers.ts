import { expect } from "vitest";

/** The largest difference, relative to the largest expected entry. */
export function distance(actual, expected) {
  const [a, b] = [actual, expected].map((list) => (typeof list === "number" ? [list] : Array.from(list).flat()));
  expect(a.length).toBe(b.length);
  const largest = (list) => list.reduce((most, value) => Math.max(most, Math.abs(value)), 0);
  return largest(a.map((value, i) => value - b[i])) / (largest(b) || 1);
}

export function expectNear(actual, expected, tolerance) {
  expect(distance(actual, expected)).toBeLessThanOrEqual(tolerance);
}

/** `errors` come from halving a step again and again. */
export function expectOrder(errors, order, slack = 0.1) {
  expect(errors.length).toBeGreaterThan(1);
  for (let i = 1; i < errors.length; i++)
    expect(Math.abs(Math.log2(errors[i - 1] / errors[i]) - order)).toBeLessThan(slack);
}

export const range = (count) => Array.from({ length: count }, (_, i) => i);
export const sum = (list) => Array.from(list).reduce((total, value) => total + value, 0);
export const valuesOf = (result) => result.controls.map((control) => control.values ?? control.value);
