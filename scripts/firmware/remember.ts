/** Works each result out once, since a run of boards all get the same code. */
export function remember<Key extends (string | number)[], Result>(
  work: (...key: Key) => Result,
): (...key: Key) => Result {
  const results = new Map<string, Result>();
  return (...key): Result => {
    const name = JSON.stringify(key);
    const result = results.get(name) ?? work(...key);
    results.set(name, result);
    return result;
  };
}
