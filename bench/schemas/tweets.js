import * as z from "zod";

export function tweet() {
  const indices = z.tuple([z.number(), z.number()]);
  const link = z.object({ url: z.string(), expanded_url: z.string(), display_url: z.string(), indices });
  const links = z.object({ urls: z.array(link) });
  const tag = z.object({ text: z.string(), indices });
  const mention = z.object({ screen_name: z.string(), name: z.string(), id: z.number(), id_str: z.string(), indices });
  const size = z.object({ w: z.number(), h: z.number(), resize: z.enum(["fit", "crop"]) });
  const point = z.object({ type: z.literal("Point"), coordinates: z.tuple([z.number(), z.number()]) });
  const place = z.object({ id: z.string(), name: z.string(), full_name: z.string(), country_code: z.string() });
  const media = z.object({
    id: z.number(),
    id_str: z.string(),
    indices,
    media_url: z.string(),
    media_url_https: z.string(),
    url: z.string(),
    display_url: z.string(),
    expanded_url: z.string(),
    type: z.string(),
    sizes: z.object({ medium: size, small: size, thumb: size, large: size }),
    source_status_id: z.number().optional(),
    source_status_id_str: z.string().optional(),
  });
  const user = z.object({
    id: z.number(),
    id_str: z.string(),
    name: z.string(),
    screen_name: z.string(),
    location: z.string(),
    description: z.string(),
    url: z.string().nullable(),
    entities: z.object({ url: links.optional(), description: links }),
    protected: z.boolean(),
    followers_count: z.number(),
    friends_count: z.number(),
    listed_count: z.number(),
    created_at: z.string(),
    favourites_count: z.number(),
    utc_offset: z.number().nullable(),
    time_zone: z.string().nullable(),
    geo_enabled: z.boolean(),
    verified: z.boolean(),
    statuses_count: z.number(),
    lang: z.string(),
    contributors_enabled: z.boolean(),
    is_translator: z.boolean(),
    is_translation_enabled: z.boolean(),
    profile_background_color: z.string(),
    profile_background_image_url: z.string(),
    profile_background_image_url_https: z.string(),
    profile_background_tile: z.boolean(),
    profile_image_url: z.string(),
    profile_image_url_https: z.string(),
    profile_banner_url: z.string().optional(),
    profile_link_color: z.string(),
    profile_sidebar_border_color: z.string(),
    profile_sidebar_fill_color: z.string(),
    profile_text_color: z.string(),
    profile_use_background_image: z.boolean(),
    default_profile: z.boolean(),
    default_profile_image: z.boolean(),
    following: z.boolean(),
    follow_request_sent: z.boolean(),
    notifications: z.boolean(),
  });
  const original = z.object({
    metadata: z.object({ result_type: z.string(), iso_language_code: z.string() }),
    created_at: z.string(),
    id: z.number(),
    id_str: z.string(),
    text: z.string(),
    source: z.string(),
    truncated: z.boolean(),
    in_reply_to_status_id: z.number().nullable(),
    in_reply_to_status_id_str: z.string().nullable(),
    in_reply_to_user_id: z.number().nullable(),
    in_reply_to_user_id_str: z.string().nullable(),
    in_reply_to_screen_name: z.string().nullable(),
    user,
    geo: point.nullable(),
    coordinates: point.nullable(),
    place: place.nullable(),
    contributors: z.array(z.number()).nullable(),
    retweet_count: z.number(),
    favorite_count: z.number(),
    entities: z.object({
      hashtags: z.array(tag),
      symbols: z.array(tag),
      urls: z.array(link),
      user_mentions: z.array(mention),
      media: z.array(media).optional(),
    }),
    favorited: z.boolean(),
    retweeted: z.boolean(),
    possibly_sensitive: z.boolean().optional(),
    lang: z.string(),
  });
  return original.extend({ retweeted_status: original.optional() });
}

export const tweets = () =>
  z.object({
    statuses: z.array(tweet()),
    search_metadata: z.object({
      completed_in: z.number(),
      max_id: z.number(),
      max_id_str: z.string(),
      next_results: z.string(),
      query: z.string(),
      refresh_url: z.string(),
      count: z.number(),
      since_id: z.number(),
      since_id_str: z.string(),
    }),
  });
