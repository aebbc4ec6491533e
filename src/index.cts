/* eslint-disable @typescript-eslint/no-require-imports */
import tf = require('@tensorflow/tfjs-core');
// Node can require an ES module that has no top-level await, so both entries share one copy of the library.
import api = require('./api/index.js');

if (tf.engine().backendNames().length === 0) require('@tensorflow/tfjs-backend-cpu');

export = api;
