import { FollowUps } from '../../src/features/follow-ups/resource.ts';
import { testResource } from '../support/resource.ts';

await testResource(FollowUps);
