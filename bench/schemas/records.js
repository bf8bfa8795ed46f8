import * as z from "zod";

export const users = () =>
  z.array(
    z.object({
      id: z.number(),
      name: z.string(),
      email: z.string(),
      score: z.number(),
      active: z.boolean(),
      group: z.string(),
    }),
  );

export const movies = () =>
  z.array(
    z.object({
      Title: z.union([z.string(), z.number()]).nullable(),
      "US Gross": z.number().nullable(),
      "Worldwide Gross": z.number().nullable(),
      "US DVD Sales": z.number().nullable(),
      "Production Budget": z.number().nullable(),
      "Release Date": z.string(),
      "MPAA Rating": z.string().nullable(),
      "Running Time min": z.number().nullable(),
      Distributor: z.string().nullable(),
      Source: z.string().nullable(),
      "Major Genre": z.string().nullable(),
      "Creative Type": z.string().nullable(),
      Director: z.string().nullable(),
      "Rotten Tomatoes Rating": z.number().nullable(),
      "IMDB Rating": z.number().nullable(),
      "IMDB Votes": z.number().nullable(),
    }),
  );

export const projects = () =>
  z.array(
    z.object({
      "@context": z.string(),
      "@type": z.string(),
      name: z.string(),
      description: z.string(),
      sponsor: z.object({
        "@type": z.string(),
        name: z.string(),
        disambiguatingDescription: z.string(),
        description: z.string(),
        url: z.string(),
        logo: z.string(),
      }),
      author: z.object({ "@type": z.string(), name: z.string() }),
    }),
  );
