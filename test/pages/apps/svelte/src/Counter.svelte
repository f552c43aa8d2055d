<script>
  import { onMount } from 'svelte';
  import { count } from './count.js';

  let shown = $state(0);
  count.subscribe((value) => (shown = value)); // leak
  onMount(() => {
    window.addEventListener('resize', () => shown++); // leak
  });
  $effect(() => {
    setInterval(() => shown++, 500); // leak
  });
</script>

<p>counter {shown}</p>
