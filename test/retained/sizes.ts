import assert from 'node:assert/strict';
import { lineOf } from '../support/cli';

const MB = 1e6;

/** The findings are those of these classes, in this order, each within 0.1 of its megabytes. */
export function assertSizes(findings, source: string, expected: Record<string, number>) {
  assert.deepEqual(
    findings.map(({ location }) => location.line),
    Object.keys(expected).map((name) => lineOf(source, `class ${name} `)),
  );
  for (const [index, [name, megabytes]] of Object.entries(expected).entries()) {
    const { retainedBytes } = findings[index];
    assert.ok(
      Math.abs(retainedBytes / MB - megabytes) < 0.1,
      `${name} keeps ${retainedBytes} bytes, and not ${megabytes} MB`,
    );
  }
}
