/** Whether the root element of an XML text is UPPAAL's `nta`. */
export function isUppaalXml(text: string): boolean {
  // The prolog: space, processing instructions, comments, and a DOCTYPE with its declarations.
  const prolog = /[\s\]>]+|<\?.*?\?>|<!--.*?-->|<!(?!--)(?:"[^"]*"|'[^']*'|[^"'>[])*[>[]/sy;
  let position = 0;
  while (prolog.test(text)) position = prolog.lastIndex;
  return /^<nta[\s/>]/.test(text.slice(position, position + 5));
}
