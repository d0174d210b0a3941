/** The panel's page. It runs one script, and can load nothing from outside `source`. */
export function page(source: string, dist: string, nonce: string): string {
  const policy = `default-src 'none'; style-src ${source}; script-src 'nonce-${nonce}'; base-uri 'none'; form-action 'none'`;
  return `<!doctype html>
<html lang="en">
  <head>
    <meta charset="utf-8">
    <meta http-equiv="Content-Security-Policy" content="${policy}">
    <meta name="viewport" content="width=device-width, initial-scale=1">
    <link rel="stylesheet" href="${dist}/panel.css">
    <title>Ananke</title>
  </head>
  <body><div id="root"></div><script nonce="${nonce}" src="${dist}/panel.js"></script></body>
</html>`;
}
