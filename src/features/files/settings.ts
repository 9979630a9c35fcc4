import { z } from 'zod';
import { parseSettings } from '../../core/index.ts';
import { type Config, integer } from '../../core/platform.ts';
import { BucketUrl } from './stores/bucket-url.ts';

export const FileSettings = z.object({
  FILES_URL: BucketUrl.optional(),
  FILES_QUOTA_MB: integer(0, 1_000_000_000).default(1024),
});

export function settingsOf({ environment }: Config): z.output<typeof FileSettings> {
  return parseSettings(FileSettings, environment);
}

export const MB = 1024 * 1024;
