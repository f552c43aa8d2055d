import { createApp, h, ref } from 'vue';
import Mail from './Mail.vue';
import Sound from './Sound.vue';

const views = { Mail, Sound };
const shown = ref('');
addEventListener('hashchange', () => {
  shown.value = location.hash.slice(1);
});

const links = () => Object.keys(views).map((name) => h('a', { href: `#${name}` }, name));
createApp(() => [...links(), views[shown.value] && h(views[shown.value])]).mount('main');
