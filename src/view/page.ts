/** In `dist`. */
export const INSPECTOR_FILES = { script: 'inspector.js', style: 'inspector.css' } as const;

interface Addresses {
  script: string;
  style: string;
  /** Where those two come from, as a content security policy names it. */
  source: string;
}

/** The inspector's HTML. It holds nothing of the program's, and may load only its own two files. */
export function inspectorPage({ script, style, source }: Addresses): string {
  const policy = [
    "default-src 'none'",
    `script-src ${source}`,
    `style-src ${source}`,
    // In a browser, the page has a WebSocket to the command that serves it.
    ...(source === "'self'" ? ["connect-src 'self'"] : []),
    "base-uri 'none'",
    "form-action 'none'",
  ];
  return `<!doctype html>
<html lang="en">
<head>
<meta charset="utf-8">
<meta http-equiv="Content-Security-Policy" content="${policy.join('; ')}">
<meta name="viewport" content="width=device-width, initial-scale=1">
<title>Streamscope</title>
<link rel="stylesheet" href="${style}">
</head>
<body>
<div id="app"></div>
<script src="${script}"></script>
</body>
</html>
`;
}
