// Mocha's usual output, and the counts in a file for the closing line.
const { writeFileSync } = require('node:fs');
const { reporters } = require('mocha');

module.exports = class extends reporters.Spec {
  constructor(runner, options) {
    super(runner, options);
    runner.once('end', () =>
      writeFileSync(
        options.reporterOption.output,
        JSON.stringify({ passed: this.stats.passes, failed: this.stats.failures }),
      ),
    );
  }
};
