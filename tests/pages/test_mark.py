"""The page of `htc3d mark`, used with a mouse."""

import csv
import json
import math
import random
import re

from selenium.webdriver.common.by import By
from selenium.webdriver.common.keys import Keys

from browser import AWKWARD_TITLE, CAMERA, FOCAL_LENGTH, SIZE, TARGET, PageTest, htc3d, numbers_in

CORNERS = [(0, 0, 0), (12, 0, 0), (12, 9, 0), (0, 9, 0)]
ON_THE_HEMISPHERE = [(6, 4.5, 2.5), (4.5, 4.5, 2)]


def dot(a, b):
    return sum(x * y for x, y in zip(a, b))


def cross(a, b):
    return [a[i - 2] * b[i - 1] - a[i - 1] * b[i - 2] for i in range(3)]


def less(a, b, times=1):
    return [x - times * y for x, y in zip(a, b)]


def unit(a):
    return [x / math.hypot(*a) for x in a]


def pixel_of(point, camera=CAMERA, rightwards=(1, 0, 0), k1=0):
    """Where a pinhole camera that looks at the target shows a point."""
    sight = unit(less(TARGET, camera))
    right = unit(less(rightwards, sight, dot(rightwards, sight)))
    x, y = (dot(less(point, camera), axis) / dot(less(point, camera), sight) for axis in (right, cross(sight, right)))
    stretch = FOCAL_LENGTH * (1 + k1 * (x * x + y * y))
    return (SIZE[0] - 1) / 2 + stretch * x, (SIZE[1] - 1) / 2 + stretch * y


class MarkPage(PageTest):
    def open_page(self, marks=None, camera=""):
        """From a case that has nothing but its mesh and its frames."""
        case = self.folder / "bare.toml"
        case.write_text(f"title = '{AWKWARD_TITLE}'\n"
                        f"mesh = {{ file = '{next(self.film.glob('*.msh'))}', unit = 'mm', wetted = ['wetted'] }}\n"
                        f"[[camera]]\nframes = 'film/frames.tif'\nmarks = 'given.csv'\n{camera}")
        given = self.folder / "given.csv"
        given.unlink(missing_ok=True)
        if marks:
            given.write_text("x,y,z,u,v\n" + "".join(",".join(map(str, mark)) + "\n" for mark in marks))
        htc3d("mark", case, "-o", self.folder / "mark.html")
        self.open(self.folder / "mark.html")

    def in_frame(self, pixel):
        """The frame fills its pane in one direction, and is centred in it."""
        box = self.box_of("frame-canvas")
        scale = min(box["width"] / SIZE[0], box["height"] / SIZE[1])
        return [box[side] / 2 + scale * (pixel[i] - (SIZE[i] - 1) / 2) for i, side in enumerate(["width", "height"])]

    def read_mesh_at(self, place):
        self.point_at("mesh-canvas", place)
        return numbers_in(self.find("mesh-pointer").text)

    def from_above(self):
        """Where the view from above shows each x and y, as a user finds it: by the coordinates at the pointer."""
        box = self.box_of("mesh-canvas")
        places = [(box["width"] / 2 + side * 170, box["height"] / 2 + side * 150) for side in (-1, 1)]
        first, second = map(self.read_mesh_at, places)
        self.assertTrue(first[0] < second[0] and first[1] > second[1], "x must run to the right, and y up")
        return lambda point: [places[0][i] + (places[1][i] - places[0][i]) * (point[i] - first[i]) /
                              (second[i] - first[i]) for i in range(2)]

    def table(self):
        return self.browser.execute_script("""return Array.from(document.querySelectorAll("#marks tr"), (row) =>
            Array.from(row.querySelectorAll("[type=number], output"), (cell) => parseFloat(cell.value)))""")[:-1]

    def saved(self, button, name):
        file = self.downloads / name
        file.unlink(missing_ok=True)
        self.find(button).click()
        self.wait_until(lambda: file.exists() and file.stat().st_size > 0)
        return file

    def shows_outline_at(self, point):
        colours = self.colours_at("frame-canvas", self.in_frame(pixel_of(point)), radius=2)
        return any(green - red > 90 and blue - green < 10 for red, green, blue in colours)

    def draw_polygon(self, tool, corners):
        self.choose("tool", tool)
        for corner in corners + corners[:1]:
            self.point_at("frame-canvas", self.in_frame(corner), click=True)

    def test_clicked_marks_region_and_start_invert_the_case(self):
        self.open_page()
        on_mesh = self.from_above()
        self.choose("lines", "sharp edges")
        for count, point in enumerate(CORNERS + ON_THE_HEMISPHERE):
            self.assertEqual(self.shows_outline_at((3, 0, 0)), count >= 4)
            self.assertEqual(self.find("save-marks").is_enabled(), count >= 4)
            self.assertEqual("at least six" in self.find("doubts").text, count >= 4)
            # A click beside a corner must snap to it. Either pane may come first.
            miss = 4 if point in CORNERS else 0
            clicks = [("frame-canvas", self.in_frame(pixel_of(point))),
                      ("mesh-canvas", [x + miss for x in on_mesh(point)])]
            for pane, place in clicks[::(-1) ** count]:
                self.point_at(pane, place, click=True)
        self.assertEqual(self.find("doubts").text, "")
        self.assertTrue(self.shows_outline_at((6, 2, 0)), "the hemisphere's near foot")
        self.assertFalse(self.shows_outline_at((9, 1.5, 0)))

        with open(self.saved("save-marks", "marks.csv")) as file:
            rows = [[float(row[name]) for name in "xyzuv"] for row in csv.DictReader(file)]
        self.assertEqual([tuple(row[:3]) for row in rows[:4]], CORNERS)
        for row, point in zip(rows, CORNERS + ON_THE_HEMISPHERE, strict=True):
            self.assertLess(math.dist(row[:3], point), 0.05)
            self.assertLess(math.dist(row[3:], pixel_of(point)), 0.15)

        self.draw_polygon("outlines pixels to use", [(9.5, 9.5), (90.5, 9.5), (90.5, 76.5), (9.5, 76.5)])
        self.draw_polygon("outlines pixels to leave out", [(19.5, 39.5), (24.5, 39.5), (24.5, 43.5), (19.5, 43.5)])
        self.assertEqual(numbers_in(self.find("region-size").text), [81 * 67 - 5 * 4, 96 * 80])
        mask = self.saved("save-mask", "mask.png")

        # The lamp lights the top-left 8 x 8 pixels in the start frame.
        self.find("frame-slider").send_keys(Keys.HOME)
        for frame in range(1, 6):
            self.find("frame-after").click()
            self.wait_until(lambda: self.find("frame-number").text.startswith(f"Frame {frame} "))
        self.find("frame-start").click()
        self.assertEqual(self.find("case-lines").text.splitlines(),
                         ['marks = "marks.csv"', 'region = { mask = "mask.png" }', "start = { frame = 5 }"])
        self.find("frame-slider").send_keys(Keys.END)
        self.wait_until(lambda: self.find("frame-number").text.startswith("Frame 45 "))
        self.choose("lines", "the elements")
        self.find("mesh-oblique").click()
        self.screenshot("mark")

        case = self.downloads / "case.toml"
        case.write_text(f"base = '{self.film}/case.toml'\n[[camera]]\n{self.find('case-lines').text}\n")
        clicked = json.loads(htc3d("invert", case, "-o", self.folder / "clicked", "--json"))
        exact = json.loads(htc3d("invert", self.film / "case.toml", "-o", self.folder / "exact", "--json"))
        self.assertEqual(clicked["warnings"], [])
        self.assertLess(clicked["truth"]["local_error"], exact["truth"]["local_error"] + 0.002)
        self.assertLess(abs(clicked["truth"]["mean_error"]), 0.005)
        boxed = json.loads(htc3d("check", case, "-o", self.folder / "boxed", "--json",
                                 "--set", "camera.0.region={box=[10, 10, 81, 67]}"))
        self.assertEqual(clicked["cameras"][0]["pixels"]["good"], boxed["cameras"][0]["pixels"]["good"] - 5 * 4)

        self.open_page(camera=f"region.mask = '{mask}'")
        self.assertEqual(numbers_in(self.find("region-size").text)[0], 81 * 67 - 5 * 4)

    def test_the_lamp_shows_in_its_own_pixels_and_frame(self):
        self.open_page(camera="start.flash = [0, 0, 8, 8]\nvalues = 'counts'")
        self.find("frame-difference").click()
        for frame, lit in [(4, False), (5, True)]:
            self.point_at("frame-curve", (8 + (self.box_of("frame-curve")["width"] - 16) * frame / 45, 30), click=True)
            self.wait_until(lambda: self.find("frame-number").text.startswith(f"Frame {frame} "))
            lamp = [self.colours_at("frame-canvas", self.in_frame((u, 7.2)))[0][0] for u in (0, 2, 4, 7.2)]
            beside = [self.colours_at("frame-canvas", self.in_frame(pixel))[0][0] for pixel in [(7.8, 7), (7, 7.8)]]
            self.assertEqual(min(lamp) > 200 and max(beside) < 50, lit)

    def test_the_title_stays_text_and_nothing_is_fetched(self):
        self.open_page(camera="region.mask = '<img src=x>.png'")
        self.assertEqual(self.find("title").text, AWKWARD_TITLE)
        self.assertEqual(self.browser.title, AWKWARD_TITLE)
        self.assertIn("<img src=x>.png", self.find("warnings").text)
        self.assertEqual(self.browser.find_elements(By.CSS_SELECTOR, "b, img"), [])
        self.assertEqual(self.browser.execute_script("return performance.getEntriesByType('resource').length"), 0)

    def test_any_camera_is_found_from_exact_marks(self):
        draw = random.Random(1)
        for trial in range(8):
            tilt, azimuth, roll = draw.uniform(5, 60), draw.uniform(0, 2 * math.pi), draw.uniform(0, 2 * math.pi)
            across = math.sin(math.radians(tilt))
            away = across * math.cos(azimuth), across * math.sin(azimuth), math.cos(math.radians(tilt))
            camera = less(TARGET, away, -draw.uniform(30, 150))
            k1, mirrored = -0.5 * (trial % 2), trial % 4 >= 2
            marks = []
            for point in CORNERS + ON_THE_HEMISPHERE:
                u, v = pixel_of(point, camera, (math.cos(roll), math.sin(roll), 0), k1)
                marks.append((*point, SIZE[0] - 1 - u if mirrored else u, v))
            with self.subTest(trial=trial):
                self.open_page(marks, f"focal_length = {FOCAL_LENGTH}\ndistortion = [{k1}, 0]" if k1 else "")
                self.assertEqual([row[5] for row in self.table()], [0] * 6)
                middle = [sum(mark[axis] for mark in marks) / len(marks) for axis in range(3)]
                self.assertEqual(int(re.search(r"(\d+)°", self.find("fit").text)[1]),
                                 round(math.degrees(math.acos(unit(less(camera, middle))[2]))))
                self.assertEqual("mirrored" in self.find("doubts").text, mirrored)

    def test_the_case_may_settle_whether_the_image_is_mirrored(self):
        marks = [(*point, SIZE[0] - 1 - pixel_of(point)[0], pixel_of(point)[1]) for point in CORNERS]
        for mirrored in ["true", "false"]:
            self.open_page(marks, f"focal_length = {FOCAL_LENGTH}\nmirrored = {mirrored}")
            self.assertEqual([row[5] for row in self.table()] == [0] * 4, mirrored == "true")
            self.assertNotIn("mirrored", self.find("doubts").text)

    def test_a_wrong_mark_is_named_and_can_be_moved_typed_or_removed(self):
        marks = [[*point, *pixel_of(point)] for point in CORNERS + ON_THE_HEMISPHERE + [(6, 2, 0), (10, 4, 0)]]
        marks[6][3] += 6
        self.open_page(marks, f"focal_length = {FOCAL_LENGTH}")
        self.assertIn("Mark 7 fits worst", self.find("doubts").text)
        self.screenshot("mark-with-a-slip")

        row = self.browser.find_elements(By.CSS_SELECTOR, "#marks tr")[6]
        row.find_element(By.CSS_SELECTOR, "[type=radio]").click()
        self.point_at("frame-canvas", self.in_frame(pixel_of((6, 2, 0))), click=True)
        self.assertLess(max(row[5] for row in self.table()), 0.15)
        row.find_element(By.NAME, "x").send_keys(Keys.CONTROL, "a", Keys.NULL, "7", Keys.TAB)
        self.assertIn("Mark 7 fits worst", self.find("doubts").text)
        row.find_element(By.TAG_NAME, "button").click()
        self.assertEqual([row[5] for row in self.table()], [0] * 7)

    def test_drags_and_the_wheel_change_the_views_and_set_no_mark(self):
        self.open_page()
        place = self.in_frame((30, 20))
        self.turn_wheel("frame-canvas", place, -400)
        self.point_at("frame-canvas", place, (place[0] + 40, place[1]), (place[0] + 80, place[1] + 50))
        self.point_at("frame-canvas", (place[0] + 80 + 2 * (self.in_frame((35, 20))[0] - place[0]), place[1] + 50))
        self.assertLess(math.dist(numbers_in(self.find("frame-pointer").text), (35, 20)), 0.2)

        place = self.from_above()((9, 3))
        before = self.read_mesh_at(place)
        self.turn_wheel("mesh-canvas", place, -400)
        self.point_at("mesh-canvas", (place[0] + 3, place[1]))
        self.assertLess(math.dist(self.read_mesh_at(place), before), 0.03)
        self.find("mesh-above").click()
        box = self.box_of("mesh-canvas")
        middle = box["width"] / 2, box["height"] / 2
        self.point_at("mesh-canvas", middle, (middle[0], middle[1] - 196))
        self.assertEqual(self.read_mesh_at((middle[0], middle[1] + 150))[1], 0, "the solid's side, from the south")
        self.assertEqual(self.table(), [])
        self.assertIn("click a point in the frame", self.find("hint").text)
