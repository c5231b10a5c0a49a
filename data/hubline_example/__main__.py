from hubline.scenario.folder import write_scenario
from hubline_example import FOLDER
from hubline_example.generate import generate

if __name__ == "__main__":
    write_scenario(generate(), FOLDER)
