import test from "ava";
import { hardSphereBridge, hardSphereGamma } from "../../dist/physics/theory/hard-sphere-bridge.js";

test("Percus and Yevick's hard spheres have their contact value and their compressibility", (t) => {
  for (const eta of [0.1, 0.3, 0.45]) {
    const gamma = hardSphereGamma(eta);
    const contact = (1 + eta / 2) / (1 - eta) ** 2;
    // Baxter's equation gives γ outside the core, where it must join the cubic within.
    const fromOutside = 2 * gamma(1 + 1 / 32) - gamma(1 + 2 / 32);
    t.true(Math.abs((1 + fromOutside) / contact - 1) < 0.03, `contact at ${eta}`);
  }
  const [eta, step] = [0.2, 1e-3];
  const gamma = hardSphereGamma(eta);
  let structure = 1 - 8 * eta;
  for (let r = 1 + step / 2; r < 4; r += step) structure += 24 * eta * r * r * gamma(r) * step;
  t.true(Math.abs(structure - (1 - eta) ** 4 / (1 + 2 * eta) ** 2) < 0.01);
});

const edges = Array.from({ length: 301 }, (_, i) => i / 100);

test("an ideal gas has no bridge function", (t) => {
  const bridge = hardSphereBridge(edges, Array(300).fill(1));
  t.true(bridge.every((value) => Math.abs(value) < 1e-3));
});
