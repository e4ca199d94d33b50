#!/usr/bin/env node
require('./launcher/launch.cjs').launch('cli');
