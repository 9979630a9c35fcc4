/** In one request body, or one imported record. */
export const MAX_VALUES = 20_000;

/**
 * Counts the values of a JSON text without parsing it, which is what would be slow. Null if they are
 * within `limit`, and else the top-level field in which it was passed, if there is one.
 */
export function excessValues(json: string, limit: number): { field: string | null } | null {
  if (json.length <= limit) return null;
  let [values, depth] = [0, 0];
  let [stringStart, stringEnd] = [0, 0];
  let field: string | null = null;
  for (let index = 0; index < json.length; index++) {
    const char = json[index];
    if (char === '"') {
      stringStart = index + 1;
      for (index++; index < json.length && json[index] !== '"'; index++) {
        if (json[index] === '\\') index++;
      }
      stringEnd = index;
    } else if (char === ':' && depth === 1) {
      field = json.slice(stringStart, Math.min(stringEnd, stringStart + 100));
    } else if (char === '}' || char === ']') {
      depth--;
    } else if (char === ',' || char === '{' || char === '[') {
      if (char !== ',') depth++;
      if (++values > limit) return { field: depth > 1 ? field : null };
    }
  }
  return null;
}
