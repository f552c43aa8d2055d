<script>
  import { onDestroy } from 'svelte';
  import { count } from './count.js';

  let shown = $state(0);
  onDestroy(count.subscribe((value) => (shown = value)));
  $effect(() => {
    const timer = setInterval(() => shown++, 500);
    return () => clearInterval(timer);
  });
</script>

<svelte:window onresize={() => shown++} />
<button onclick={() => shown++}>sound {shown} {$count}</button>
