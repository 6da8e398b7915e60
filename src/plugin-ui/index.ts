export { UiClient, type Widget } from './client.js';
