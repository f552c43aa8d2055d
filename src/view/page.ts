/** In `dist`. */
export const INSPECTOR_FILES = { script: 'inspector.js', style: 'inspector.css' } as const;

/** The inspector's HTML. It holds nothing of the program's, and may load nothing but its own two files from `source`. */
export function inspectorPage({
  script,
  style,
  source,
}: {
  script: string;
  style: string;
  source: string;
}): string {
  const connect = source === "'self'" ? ` connect-src 'self';` : '';
  return `<!doctype html>
<html lang="en">
<head>
<meta charset="utf-8">
<meta http-equiv="Content-Security-Policy" content="default-src 'none'; script-src ${source}; style-src ${source};${connect} base-uri 'none'; form-action 'none'">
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
