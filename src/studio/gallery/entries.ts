import { CATALOGUE } from "../../catalogue/catalogue.js";
import { newProject, type Project } from "../project/project.js";
import { catalogueSource } from "../project/shipped.js";

export interface GalleryEntry {
  name: string;
  about: string;
  project: Project;
}

export const CATALOGUE_ENTRIES: GalleryEntry[] = CATALOGUE.map(({ name, title }) => ({
  name,
  about: title,
  project: newProject(catalogueSource(name)),
}));
