import { features } from '../../src/app.ts';

export { below, teamOf, tokenIn } from '../support/teams.ts';

export const needs = (...names) => ({
  skip:
    !names.every((name) => features.some((feature) => feature.name === name)) &&
    `it needs ${names.join(' and ')}`,
});

export const statusesOf = (replies) => replies.map(({ status }) => status).sort();
