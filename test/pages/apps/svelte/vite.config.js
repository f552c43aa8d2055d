import { svelte } from '@sveltejs/vite-plugin-svelte';

export default { cacheDir: '.cache/node_modules/.vite', plugins: [svelte()] };
