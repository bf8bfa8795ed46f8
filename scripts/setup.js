// Installs what the checks need before `npm test` takes over.
import { installCommands, installDependencies } from "./install.js";

installDependencies();
installCommands(["git", "python3"]);
