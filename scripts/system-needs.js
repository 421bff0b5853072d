// What the tests need beside Node, how to tell that it is there, and where to get it.
import { spawnSync } from "node:child_process";
import { existsSync } from "node:fs";
import { delimiter, join } from "node:path";

export const ROOT = join(import.meta.dirname, "..");

/** Holds what comes from conda-forge, so that nothing of the user's is replaced. */
const TOOLS = join(ROOT, ".tools");

/** Debian keeps nats-server in sbin, which is not on an ordinary user's path. */
const FOLDERS = [
  join(ROOT, "node_modules", ".bin"),
  join(TOOLS, "bin"),
  process.env.PATH,
  "/usr/sbin",
];

/** The environment of every program that a script or a test starts. */
export const toolEnv = { ...process.env, PATH: FOLDERS.join(delimiter) };

function output(command, ...words) {
  const env = { ...toolEnv, LC_ALL: "C" };
  return spawnSync(command, words, { encoding: "utf8", env }).stdout ?? "";
}

function onPath(command) {
  return toolEnv.PATH.split(delimiter).some((folder) => existsSync(join(folder, command)));
}

function hasLibraries(...names) {
  const known = output("ldconfig", "-p");
  return names.every((name) => known.includes(name));
}

/** The Vulkan manifest of the SwiftShader that comes with Chromium or Chrome. */
export function swiftShaderManifest() {
  return ["/usr/lib/chromium", "/usr/lib64/chromium-browser", "/opt/google/chrome"]
    .map((folder) => join(folder, "vk_swiftshader_icd.json"))
    .find((path) => existsSync(path));
}

/** Two OpenCL drivers, as the loader's variable OCL_ICD_VENDORS takes them. */
export const POCL = "/etc/OpenCL/vendors/pocl.icd";
export const OCLGRIND = "/usr/lib/oclgrind/liboclgrind-rt-icd.so";

/** Debian 12's is 1.20, whose Kustomize is too old, and no package may replace a user's own. */
function kubectlPackages() {
  const minor = output("apt-cache", "policy", "kubernetes-client").match(
    /Candidate: 1\.(\d+)/,
  )?.[1];
  return !onPath("kubectl") && Number(minor) >= 27 ? ["kubernetes-client"] : [];
}

/** Programs that Debian lacks, and that only the `*.check.js` tests need. */
function forChecks(tests, condaForge, commands) {
  return {
    tests,
    checksOnly: true,
    packages: () => [],
    condaForge,
    otherwise: `put ${commands.join(", ")} on the PATH, or micromamba, which fetches what is missing`,
    met: () => commands.every(onPath),
  };
}

/** These have one name on conda-forge and in Python. */
const PYTHON_TOOLS = ["numpy", "pip", "pytest", "ruff", "mypy"];
const PYTHON_MODULES = [...PYTHON_TOOLS, "build", "hatchling", "matplotlib"];
const HAS_MODULES = "import sys, importlib.util as u; print(all(map(u.find_spec, sys.argv[1:])))";

export const NEEDS = {
  swiftShader: {
    tests: "the GPU tests on SwiftShader",
    packages: () => ["chromium-common", "libvulkan1"],
    met: () => swiftShaderManifest() !== undefined && hasLibraries("libvulkan.so.1"),
  },
  llvmpipe: {
    tests: "the GPU tests on a second shader compiler, llvmpipe",
    packages: () => ["libegl1", "libegl-mesa0", "libgles2", "libgl1-mesa-dri"],
    met: () =>
      hasLibraries("libEGL.so.1", "libEGL_mesa.so", "libGLESv2.so") &&
      ["x86_64-linux-gnu", "aarch64-linux-gnu", "../lib64"].some((folder) =>
        existsSync(join("/usr/lib", folder, "dri/swrast_dri.so")),
      ),
  },
  pocl: {
    tests: "the GPU tests on OpenCL",
    packages: () => ["pocl-opencl-icd", "ocl-icd-libopencl1"],
    met: () => existsSync(POCL) && hasLibraries("libOpenCL.so.1"),
  },
  oclgrind: {
    tests: "the tests for races in the GPU kernels",
    packages: () => ["oclgrind", "ocl-icd-libopencl1"],
    met: () => existsSync(OCLGRIND) && hasLibraries("libOpenCL.so.1"),
  },
  nats: {
    tests: "the cluster tests",
    packages: () => ["nats-server"],
    met: () => onPath("nats-server"),
  },
  chromium: {
    tests: "the tests of the report in a browser",
    packages: () => ["chromium"],
    met: () => onPath("chromium"),
  },
  lammps: {
    tests: "the tests against LAMMPS",
    packages: () => ["lammps"],
    met: () => onPath("lmp"),
  },
  openssl: {
    tests: "the tests of TLS",
    packages: () => ["openssl"],
    met: () => onPath("openssl"),
  },
  kubectl: {
    tests: "the tests of the Kubernetes manifests",
    packages: kubectlPackages,
    condaForge: "kubernetes-client>=1.27",
    otherwise: "put kubectl 1.27 or later, or micromamba to fetch it, on the PATH",
    met: () =>
      /"kustomizeVersion": "v([5-9]|\d\d)/.test(output("kubectl", "version", "--client", "-ojson")),
  },
  python: {
    tests: "the tests of the Python package",
    checksOnly: true,
    packages: () => [],
    condaForge: [
      "python=3.12",
      "python-build",
      "hatchling>=1.27",
      "matplotlib-base",
      ...PYTHON_TOOLS,
    ],
    otherwise: `put micromamba on the PATH, or a python that has ${PYTHON_MODULES.join(", ")}`,
    met: () => output("python", "-c", HAS_MODULES, ...PYTHON_MODULES).trim() === "True",
  },
  helm: forChecks("the tests of the Helm chart", ["kubernetes-helm>=4"], ["helm"]),
  promtool: {
    tests: "the tests of the alert rules",
    checksOnly: true,
    packages: () => ["prometheus"],
    met: () => onPath("promtool"),
  },
  slurm: {
    tests: "the test under Slurm",
    checksOnly: true,
    packages: () => ["slurmctld", "slurmd", "slurm-client", "munge"],
    met: () => ["slurmctld", "slurmd", "sbatch", "munged"].every(onPath),
  },
  traefik: forChecks("the tests behind a proxy", ["traefik>=3"], ["traefik"]),
  controlPlane: forChecks(
    "the tests on a Kubernetes control plane",
    ["kubernetes-server=1.34", "kubernetes-client=1.34", "etcd"],
    ["etcd", "kube-apiserver", "kube-controller-manager", "kube-scheduler"],
  ),
};

/** @param {{ packages: () => string[], otherwise?: string }} need */
export function remedyFor({ packages, otherwise }) {
  const names = packages();
  return names.length > 0 ? `on Debian, sudo apt-get install ${names.join(" ")}` : otherwise;
}

function aptGet(...words) {
  const command = ["env", "DEBIAN_FRONTEND=noninteractive", "apt-get", "-qq", ...words];
  // sudo may ask for a password only where someone can type it.
  if (process.getuid() !== 0) command.unshift("sudo", ...(process.stdin.isTTY ? [] : ["-n"]));
  return spawnSync(command[0], command.slice(1), { stdio: ["inherit", 2, 2] }).status === 0;
}

function installFromDebian(wanted) {
  const packages = () => wanted.flatMap((need) => need.packages());
  if (!onPath("apt-get") || packages().length === 0) return;
  console.error(`Installing what the tests need: ${packages().join(" ")}`);
  // One broken source fails the update, yet the others may hold all that is wanted.
  aptGet("update");
  aptGet("install", "--yes", "--no-install-recommends", ...packages());
}

function installFromCondaForge(wanted) {
  const packages = wanted.flatMap(({ condaForge }) => condaForge ?? []);
  if (!onPath("micromamba") || packages.length === 0) return;
  console.error(`Installing from conda-forge into ${TOOLS}: ${packages.join(" ")}`);
  const options = ["--yes", "--quiet", "--override-channels", "--channel", "conda-forge"];
  const verb = existsSync(join(TOOLS, "conda-meta")) ? "install" : "create";
  spawnSync("micromamba", [verb, ...options, "--prefix", TOOLS, ...packages], {
    stdio: ["ignore", 2, 2],
  });
}

/** Installs what is missing, where that is possible. Returns the needs that are still not met. */
export function meetNeeds(all = Object.values(NEEDS)) {
  const unmet = (needs) => needs.filter(({ met }) => !met());
  let wanted = unmet(all);
  for (const install of [installFromDebian, installFromCondaForge]) {
    install(wanted);
    wanted = unmet(wanted);
  }
  return wanted;
}
