import { ensureBundles } from '../../scripts/launcher/launch.cjs';

export function setup() {
  ensureBundles();
}
