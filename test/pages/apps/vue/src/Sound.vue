<template>
  <p @click="seen++">sound {{ seen }}</p>
</template>

<script setup>
import { onUnmounted, ref } from 'vue';
import { bus } from './bus.js';

const seen = ref(0);
const see = () => seen.value++;
bus.on('seen', see);
onUnmounted(() => bus.off('seen', see));

// No method of the bus releases this one.
bus.on('dropped', () => seen.value++);
onUnmounted(() => bus.all.delete('dropped'));
</script>
