export default {
  files: ["test/**/*.test.js"],
  // Tests start processes and native add-ons, which need a process of their own.
  workerThreads: false,
  concurrency: 2,
  timeout: "5m",
};
