<template>
  <p>mail {{ unread }}</p>
</template>

<script setup>
import { onMounted, ref } from 'vue';
import { bus } from './bus.js';

const unread = ref(0);
bus.on('mail', () => unread.value++); // leak

function poll() {
  setTimeout(poll, 800); // leak
}
onMounted(poll);
</script>
