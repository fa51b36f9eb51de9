"""The syllables of Vietnamese names, as they are folded. The lists and their rough weights are model-labelled."""

from multigram.grammars.languages.language import Names

# Each line is a weight, and the syllables that have it.
_FAMILY = """
380 nguyễn
100 trần lê
50 phạm hoàng huỳnh phan vũ võ
15 đặng bùi đỗ hồ ngô dương
4 lý đinh trịnh trương đoàn đào lâm lưu lương mai hà tạ phùng
1 cao chu châu tô thái quách kiều vương tống triệu lã doãn nghiêm khổng mạc diệp lại tôn tăng văn đàm la ninh nông hứa
"""
_MIDDLE = """
150 văn thị
25 ngọc minh thanh hữu đức xuân quang hồng quốc đình hoàng
8 thu kim anh công mạnh tuấn duy thành bảo gia phương mỹ bích tiến trọng thùy thúy hải huy
3 bá chí đăng diệu hoài khắc khánh mai nhật như phú quỳnh sỹ tấn thái thế trung tuyết việt viết vĩnh cẩm ánh hà lan
1 an ái bạch cao danh đại diễm hạnh hiền hương kiều lệ nam nguyên phi phước phúc sĩ tất thảo thiên thiện thủy tú
1 tường vân yến hùng huyền khả hạ đông thục uyên hiếu trí chính võ phú trường
"""
_GIVEN = """
10 anh bình cường dũng dung dương đức giang hà hải hạnh hằng hiền hiếu hoa hòa hoàng hồng hùng huy huyền hương hưng
10 khánh lan linh long mai minh nam nga ngọc nhung phong phúc phương quang quân sơn tâm thanh thành thảo thắng thủy
10 thúy trang trung tuấn tùng vân việt vinh yến
3 an ánh bảo bích châu chi chiến chính chung cúc diễm diệp diệu duy duyên dũ đạt định đông hân hậu hiệp hoài huệ
3 huấn hường hảo khang khanh khải khiêm khoa khôi kiên kiệt kim lâm lệ liên loan lộc lợi luân ly lý mạnh my mỹ ngân
3 nghĩa nguyên nguyệt nhàn nhân nhi nhật ninh oanh phát phú phước phượng quý quyên quỳnh sang sương tài tân thái thi
3 thiện thịnh thoa thọ thu thuận thùy thư thương tiên tiến tín toàn trâm trí trinh trọng trúc trường tú tuyền tuyết
3 uyên vi vũ vy vượng xuân
1 ân bách bắc cảnh cẩm công danh doanh du dân đan đào đăng điệp đồng gấm giáp hào hiên hiển hoan huân hợp khuê kha kỳ
1 lam lân liêm liễu luyến lương lực mẫn nghi nhã như phi phụng quốc quyết sinh tạo tấn thạch thắm thông thơ thục tình
1 toản trà triết trân trực tuệ tuyên tường văn viên vĩnh vương yên
1 hai ba tư năm sáu bảy tám chín mười út bé bằng chương đại đoàn đô độ giàu hiệu hoành học huỳnh khương lài lành lập
1 liệu lụa mến miên mùi nhâm nhiên nhuận nương phấn quế quy sa sáng sen sỹ tá thân thể thuần thức tiệp tĩnh tố tùy
"""
_OF_PLACES = """an ba bà bạc bạch bát bắc bến biên bình buôn bửu cà cam can cát cầu cần chợ chương côn củ cửu đà đại đắk
điện đống gò hạ hóc hội hậu kon lai lạng lào lục móng mê mộc mũi mường nghệ nha nhơn phố phù quảng quế quy rạch sa sài
sầm sóc tam tây thăng thạnh thủ thừa thượng tiền triều trảng tuy uông vạn vũng"""
_WORDS_BEFORE_NAMES = {"anh", "bà", "bé", "bằng", "đoàn", "học", "lại", "năm", "sang", "sáng", "tình", "tùy"}


def _shares(lines: str) -> dict[str, float]:
    weights = {
        unit: int(weight) for weight, *units in map(str.split, lines.strip().split("\n")[::-1]) for unit in units
    }
    total = sum(weights.values())
    return {unit: weight / total for unit, weight in weights.items()}


_PARTS = _shares(_FAMILY), _shares(_MIDDLE), _shares(_GIVEN)
NAMES = Names(*_PARTS, openers=frozenset(_OF_PLACES.split()).union(*_PARTS) - _WORDS_BEFORE_NAMES)
