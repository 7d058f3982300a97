/** Keeps `length` characters of a text, from both its ends, and says how many are missing. */
export function clip(text: string, length: number): string {
  if (text.length <= length) return text;
  const missing = (text.length - length).toLocaleString("en");
  return `${text.slice(0, length / 2)} […${missing} characters left out…] ${
    text.slice(-length / 2)
  }`;
}
