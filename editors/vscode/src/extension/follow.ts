// Which spec is which after an edit. A name does not say: UPPAAL's queries are only numbered.

export interface Identity {
  name: string;
  formula: string;
}

/** What `spec`, one of `before` or of an earlier text, has become. */
export function follow<T extends Identity>(
  spec: Identity,
  before: Identity[],
  now: T[],
): T | undefined {
  const others = before.filter(
    ({ name, formula }) => name !== spec.name || formula !== spec.formula,
  );
  const isOther = (it: T): boolean =>
    others.some(({ name, formula }) => name === it.name && formula === it.formula);
  const alike = now.filter(({ formula }) => formula === spec.formula);
  const namesake = now.find(({ name }) => name === spec.name);
  const isEdited = !others.some(({ formula }) => formula === namesake?.formula);
  return (
    alike.find((it) => it === namesake) ??
    alike.find((it) => !isOther(it)) ??
    (isEdited ? namesake : undefined)
  );
}
