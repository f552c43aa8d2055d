import vue from '@vitejs/plugin-vue';

export default { cacheDir: '.cache/node_modules/.vite', plugins: [vue()] };
