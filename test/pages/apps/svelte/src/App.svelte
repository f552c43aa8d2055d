<script>
  import Counter from './Counter.svelte';
  import Sound from './Sound.svelte';

  let shown = $state('');
</script>

<svelte:window onhashchange={() => (shown = location.hash)} />
<a href="#counter">counter</a>
<a href="#sound">sound</a>
{#if shown === '#counter'}<Counter />{:else if shown === '#sound'}<Sound />{/if}
