// A reporter for node:test that lists each test, and each suite or file that fails of itself.

function resultOf({ name, skip, details: { error, type } }) {
  const hasOwnError = error !== undefined && error.failureType !== 'subtestsFailed';
  if (type === 'suite' && !hasOwnError) return [];
  const outcome = error ? 'failed' : 'passed';
  const message = error?.cause?.message ?? error?.message ?? '';
  return [{ title: name, status: skip ? 'skipped' : outcome, message }];
}

export default async function* report(events) {
  const results = [];
  for await (const { type, data } of events) {
    if (type === 'test:stderr' || type === 'test:stdout') process.stderr.write(data.message);
    if (type === 'test:pass' || type === 'test:fail') results.push(...resultOf(data));
  }
  yield JSON.stringify(results);
}
