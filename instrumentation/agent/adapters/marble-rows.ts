// Names the rows of a marble diagram, so that the values of two inputs are never drawn on one.

/** The turns away from the main input that lead from the listener to a stage. */
export type Branches = readonly string[];

/** The branches of an operator's input, where `index` is 0 for the main one. */
export function branchesOfInput(
  ofOperator: Branches,
  index: number,
  isNotifier: boolean,
): Branches {
  if (isNotifier) return [...ofOperator, 'notifier'];
  return index === 0 ? ofOperator : [...ofOperator, `input ${index + 1}`];
}

export function rowName(stage: string, branches: Branches): string {
  return branches.length === 0 ? stage : `${stage} (${branches.join(', ')})`;
}
