export default { cacheDir: '.cache/node_modules/.vite', esbuild: { jsx: 'automatic' } };
